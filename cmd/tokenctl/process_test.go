package main

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// patience only keeps a broken script from hanging.
const patience = time.Minute

// A process is a tokenctl that a script talks to while it runs.
type process struct {
	*exec.Cmd
	input          io.WriteCloser
	stdout, stderr transcript
	drained        sync.WaitGroup // done once a terminal has shown everything
}

// A transcript is output, and how much of it has been awaited.
type transcript struct {
	mu   sync.Mutex
	text string
	seen int
}

func (t *transcript) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text += strings.ReplaceAll(string(data), "\r", "")
	return len(data), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text
}

// next returns the first match of pattern after the last one found, or nil.
func (t *transcript) next(pattern *regexp.Regexp) []string {
	unseen := t.String()[t.seen:]
	if at := pattern.FindStringIndex(unseen); at != nil {
		t.seen += at[1]
	}
	return pattern.FindStringSubmatch(unseen)
}

func newProcess(ts *testscript.TestScript, args []string) *process {
	ctx, kill := context.WithCancel(context.Background())
	ts.Defer(kill)
	p := &process{Cmd: exec.CommandContext(ctx, args[0], args[1:]...)}
	p.Dir = ts.MkAbs(".")
	for _, name := range []string{"PATH", "WORK", "GORACE", "GOCOVERDIR", "SYSTEMROOT", "BROWSER", "KEYRING", "CLOCK_AHEAD", "TOKENTRAY_HOME"} {
		p.Env = append(p.Env, name+"="+ts.Getenv(name))
	}
	return p
}

// start PROGRAM ARG... starts a program with pipes for its input and output.
func (w *world) start(ts *testscript.TestScript, args []string) {
	p := newProcess(ts, args)
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	var err error
	p.input, err = p.StdinPipe()
	ts.Check(err)
	ts.Check(p.Start())
	w.running = p
}

// await PATTERN [VARIABLE] waits for new output that matches, and keeps the match or its last group.
func (w *world) await(ts *testscript.TestScript, args []string) {
	p, pattern := w.running, regexp.MustCompile("(?m)"+args[0])
	var match []string
	if !eventually(func() bool {
		if match = p.stderr.next(pattern); match == nil {
			match = p.stdout.next(pattern)
		}
		return match != nil
	}) {
		ts.Fatalf("no match for %q in:\n%s%s", args[0], &p.stderr, &p.stdout)
	}
	if len(args) > 1 {
		ts.Setenv(args[1], match[len(match)-1])
	}
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if holds() {
			return true
		}
	}
	return false
}

// type TEXT sends a line.
func (w *world) typeLine(ts *testscript.TestScript, args []string) {
	_, err := fmt.Fprintln(w.running.input, args[0])
	ts.Check(err)
}

// hangup closes stdin.
func (w *world) hangUp(ts *testscript.TestScript, _ []string) { ts.Check(w.running.input.Close()) }

// finish CODE waits for the end, and judges it as exits does. All of the output is then the script's.
func (w *world) finish(ts *testscript.TestScript, args []string) {
	p := w.running
	defer time.AfterFunc(patience, func() { _ = p.Process.Kill() }).Stop()
	err := p.Wait()
	p.drained.Wait()
	fmt.Fprint(ts.Stdout(), &p.stdout)
	fmt.Fprint(ts.Stderr(), &p.stderr)
	w.judge(ts, args[0], err, p.stdout.String()+p.stderr.String())
}
