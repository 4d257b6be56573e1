//go:build unix

package main

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// planSignals sees to it that a child gets each signal once, since many programs take a second one for
// "stop at once". It is called before the child starts, which may have ended when a signal is passed on.
func planSignals(child *exec.Cmd) (passOn func(syscall.Signal)) {
	// At a terminal the child must stay in our group to read there, and so gets Ctrl-C and Ctrl-\ itself.
	if isTerminal(os.Stdin) || isTerminal(os.Stderr) {
		return func(received syscall.Signal) {
			if received != syscall.SIGINT && received != syscall.SIGQUIT {
				_ = child.Process.Signal(received)
			}
		}
	}
	if isInForeground() { // a program has redirected us, and may interrupt us alone: twice is better than never
		return func(received syscall.Signal) { _ = child.Process.Signal(received) }
	}
	// We cannot tell whether a signal was sent to us or to our whole group, so the child gets a group of its own.
	child.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	endWithUs(child.SysProcAttr)
	return func(received syscall.Signal) { _ = syscall.Kill(-child.Process.Pid, received) }
}

func isInForeground() bool {
	terminal, err := os.Open("/dev/tty") // where ssh and sudo ask, whatever is redirected
	if err != nil {
		return false
	}
	defer terminal.Close()
	foreground, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	return err == nil && foreground == syscall.Getpgrp()
}
