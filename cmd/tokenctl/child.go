package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
)

// The exit codes that shells have for a command that did not run, or that a signal ended.
const (
	exitCannotRun = 126
	exitNotFound  = 127
	exitBySignal  = 128
)

// An exitCode is another program's, which tokenctl ends with and says nothing about.
type exitCode int

func (e exitCode) Error() string { return fmt.Sprint("exit code ", int(e)) }

// runChild leaves it to the child when to stop, so that it can still clean up through the gateway.
func (c *cli) runChild(child *exec.Cmd) error {
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	defer signal.Stop(signals)
	passOn := planSignals(child)
	if err := child.Start(); err != nil {
		c.tell("the command cannot be run (" + err.Error() + "); check its name and PATH")
		if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
			return exitCode(exitNotFound)
		}
		return exitCode(exitCannotRun)
	}
	ended := make(chan error)
	go func() { ended <- child.Wait() }()
	for {
		select {
		case received := <-signals:
			passOn(received.(syscall.Signal))
		case err := <-ended:
			exit, ran := errors.AsType[*exec.ExitError](err)
			if !ran {
				return err
			}
			if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
				return exitCode(exitBySignal + int(status.Signal()))
			}
			return exitCode(exit.ExitCode())
		}
	}
}
