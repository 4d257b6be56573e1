package main

import (
	"os/exec"
	"syscall"
)

// planSignals passes nothing on: Windows tells every program of a console of Ctrl-C, and has no signals to send.
func planSignals(*exec.Cmd) (passOn func(syscall.Signal)) { return func(syscall.Signal) {} }
