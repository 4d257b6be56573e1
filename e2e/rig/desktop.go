//go:build e2e

// Package rig is a private Linux desktop for the built programs: an X server, a window manager, a
// session bus with a real GNOME Keyring, and a home folder, all thrown away afterwards. It plays the
// panel and the notification server itself, so that it can read and click what the app gives them.
//
// Its functions panic when a tool is missing or a wait runs out, which fails a test and ends a benchmark.
package rig

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/godbus/dbus/v5"
)

// giveUp only ends a wait that would otherwise hang.
const giveUp = 90 * time.Second

// Check panics on an error.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Must panics on an error.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Await returns once holds does.
func Await(what string, holds func() bool) {
	for start := time.Now(); !holds(); time.Sleep(min(time.Millisecond+time.Since(start)/100, 100*time.Millisecond)) {
		if time.Since(start) > giveUp {
			panic("gave up waiting until " + what)
		}
	}
}

// A Desktop is a running session.
type Desktop struct {
	Home string
	Env  []string // of everything that is started here; later entries win

	bus        *dbus.Conn
	busAddress string
	processes  []*Process
	panel      panel
	notices    notices
}

// The bus starts no services, so what a test leaves out stays out.
const busConfig = `<busconfig>
  <type>session</type>
  <listen>unix:dir=%s</listen>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>`

// The only browser here writes down the page that it was asked for.
const opener = "#!/bin/sh\necho \"$1\" >>\"$HOME/pages\"\n"

// Start brings up a desktop without tray or keyring; see [Desktop.StartTray] and [Desktop.StartKeyring].
func Start() *Desktop {
	d := &Desktop{Home: Must(os.MkdirTemp("", "tokentray-rig-"))}
	Check(os.WriteFile(d.Path("xdg-open"), []byte(opener), 0o700))
	Check(os.WriteFile(d.Path("bus.conf"), fmt.Appendf(nil, busConfig, d.Home), 0o600))
	d.Env = []string{
		"HOME=" + d.Home, "XDG_RUNTIME_DIR=" + d.Home, "TMPDIR=" + d.Home, "LANG=en_US.UTF-8", "FYNE_SCALE=1",
		"PATH=" + d.Home + string(os.PathListSeparator) + os.Getenv("PATH"),
	}
	display := d.firstLine("Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-fbdir", d.Home, "-nolisten", "tcp", "-noreset", "-nocursor")
	address := d.firstLine("dbus-daemon", "--nofork", "--print-address", "--config-file", d.Path("bus.conf"))
	d.Env = append(d.Env, "DISPLAY=:"+display, "DBUS_SESSION_BUS_ADDRESS="+address)
	d.bus, d.busAddress = Must(dbus.Connect(address)), address
	d.StartNotifications()
	d.Launch("openbox", "--startup", "touch "+d.Path("managed"))
	Await("the window manager is up", func() bool { return d.Read("managed") != nil })
	return d
}

// DelayBus makes the programs that are started from now on find no session bus, until connect is called.
func (d *Desktop) DelayBus() (connect func()) {
	socket, _, _ := strings.Cut(strings.TrimPrefix(d.busAddress, "unix:path="), ",")
	d.Env = append(d.Env, "DBUS_SESSION_BUS_ADDRESS=unix:path="+d.Path("late-bus"))
	return func() { Check(os.Symlink(socket, d.Path("late-bus"))) }
}

// Close ends everything that was started, and deletes the home folder.
func (d *Desktop) Close() {
	_ = d.bus.Close()
	for _, p := range slices.Backward(d.processes) {
		p.Stop()
	}
	_ = os.RemoveAll(d.Home)
}

// Path is that of a file in the home folder.
func (d *Desktop) Path(name string) string { return filepath.Join(d.Home, name) }

// Read returns a file in the home folder, or nil if there is none.
func (d *Desktop) Read(name string) []byte {
	data, _ := os.ReadFile(d.Path(name))
	return data
}

// Pages lists what the default browser has been asked to open.
func (d *Desktop) Pages() []string { return strings.Fields(string(d.Read("pages"))) }

// Command prepares a program to run on this desktop, in its home folder.
func (d *Desktop) Command(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Env, command.Dir = d.Env, d.Home
	command.SysProcAttr = endsWithUs() // in case we panic
	return command
}

// Run runs a program that must succeed, and returns its output without the last line end.
func (d *Desktop) Run(program string, args ...string) string {
	var complaints bytes.Buffer
	command := d.Command(program, args...)
	command.Stderr, command.WaitDelay = &complaints, time.Second
	out, err := command.Output()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) { // which only says that it left a daemon behind
		panic(fmt.Sprintf("%s %q: %v\n%s%s", program, args, err, out, &complaints))
	}
	return strings.TrimRight(string(out), "\r\n")
}

// A Process is a program that runs in the background.
type Process struct {
	*exec.Cmd
	ended chan struct{}
}

// Launch starts a program in the background.
func (d *Desktop) Launch(program string, args ...string) *Process {
	return d.launch(d.Command(program, args...))
}

func (d *Desktop) launch(command *exec.Cmd) *Process {
	Check(command.Start())
	p := &Process{command, make(chan struct{})}
	d.processes = append(d.processes, p)
	go func() {
		_ = command.Wait() // ExitCode has the outcome
		close(p.ended)
	}()
	return p
}

func (d *Desktop) firstLine(program string, args ...string) string {
	command := d.Command(program, args...)
	out := Must(command.StdoutPipe())
	d.launch(command)
	return strings.TrimSpace(Must(bufio.NewReader(out).ReadString('\n')))
}

// Ended reports whether the program has exited.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Children lists the IDs of the processes that the program has started.
func (p *Process) Children() (ids []int) {
	for _, list := range Must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.Process.Pid))) {
		text, _ := os.ReadFile(list) // the thread may just have ended
		for id := range strings.FieldsSeq(string(text)) {
			ids = append(ids, Must(strconv.Atoi(id)))
		}
	}
	return ids
}

// ExitCode waits for the program to exit.
func (p *Process) ExitCode() int {
	Await(p.Path+" exits", p.Ended)
	return p.ProcessState.ExitCode()
}

// Stop asks the program to exit, and waits for that.
func (p *Process) Stop() {
	_ = p.Process.Signal(syscall.SIGTERM) // it may have exited already
	p.ExitCode()
}
