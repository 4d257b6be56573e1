package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/unix"
)

// TestScriptsForLinux runs those that need a terminal, signals or a shell.
func TestScriptsForLinux(t *testing.T) {
	params := scripts("testdata/linux")
	params.Cmds["terminal"] = step((*world).terminal)
	params.Cmds["type-unseen"] = step((*world).typeUnseen)
	params.Cmds["echoing"] = step((*world).echoing)
	params.Cmds["ctrl-c"] = step(func(w *world, ts *testscript.TestScript, _ []string) {
		ts.Check(w.running.Process.Signal(os.Interrupt))
	})
	params.Cmds["terminate"] = step(func(w *world, ts *testscript.TestScript, _ []string) {
		ts.Check(w.running.Process.Signal(unix.SIGTERM))
	})
	params.Cmds["signal-group"] = step(func(w *world, ts *testscript.TestScript, args []string) {
		ts.Check(unix.Kill(-w.running.Process.Pid, unix.SignalNum("SIG"+args[0])))
	})
	params.Cmds["start-group"] = step((*world).startGroup)
	params.Cmds["close-terminal"] = step((*world).closeTerminal)
	testscript.Run(t, params)
}

// close-terminal sends SIGHUP twice, as the terminal and then the shell do, and waits until each is delivered.
func (w *world) closeTerminal(ts *testscript.TestScript, _ []string) {
	for range 2 {
		ts.Check(w.running.Process.Signal(unix.SIGHUP))
		if !eventually(func() bool {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", w.running.Process.Pid))
			return bytes.Contains(status, []byte("ShdPnd:\t0000000000000000"))
		}) {
			ts.Fatalf("the signal is not delivered")
		}
	}
}

// terminal PROGRAM ARG... is start on a pseudo-terminal. All that the screen shows counts as stdout.
func (w *world) terminal(ts *testscript.TestScript, args []string) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	ts.Check(err)
	ts.Defer(func() { _ = screen.Close() })
	ts.Check(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	ts.Check(err)
	tty, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	ts.Check(err)
	defer tty.Close()

	p := newProcess(ts, args)
	p.Stdin, p.Stdout, p.Stderr, p.input = tty, tty, tty, screen
	ts.Check(p.Start())
	p.drained.Go(func() { _, _ = io.Copy(&p.stdout, screen) }) // it ends with EIO
	w.running = p
}

func (w *world) echoes(ts *testscript.TestScript) bool {
	modes, err := unix.IoctlGetTermios(int(w.running.input.(*os.File).Fd()), unix.TCGETS)
	ts.Check(err)
	return modes.Lflag&unix.ECHO != 0
}

// echoing on|off waits until the terminal shows, or hides, what is typed.
func (w *world) echoing(ts *testscript.TestScript, args []string) {
	if !eventually(func() bool { return w.echoes(ts) == (args[0] == "on") }) {
		ts.Fatalf("echo is not %s", args[0])
	}
}

// type-unseen TEXT is type for a prompt that must hide the answer.
func (w *world) typeUnseen(ts *testscript.TestScript, args []string) {
	w.echoing(ts, []string{"off"})
	w.typeLine(ts, args)
}

// start-group is start as a CI system does it: in a session of its own, which has no terminal.
func (w *world) startGroup(ts *testscript.TestScript, args []string) {
	p := newProcess(ts, args)
	p.Stdout, p.Stderr, p.SysProcAttr = &p.stdout, &p.stderr, &unix.SysProcAttr{Setsid: true}
	ts.Check(p.Start())
	w.running = p
}
