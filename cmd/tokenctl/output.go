package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// stdout is for output whose errors the command does not look at. [cli.exit] reports them.
var stdout = &watchedStdout{}

// A watchedStdout remembers the first write that failed, as on a full disk.
type watchedStdout struct{ failure atomic.Pointer[flows.Error] }

func (w *watchedStdout) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if err != nil {
		w.failure.CompareAndSwap(nil, flows.Failed.New("the output could not be written", "check where it goes").Wrapping(err))
	}
	return n, err
}

// say writes a message on stderr. Nothing in it can steer the terminal.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, plain.Block(fmt.Sprintf(format, args...)))
}

// tell says one line about the account at hand.
func (c *cli) tell(message string) {
	if message != "" {
		say("%s", plain.Line(cmp.Or(c.subject, "tokenctl")+": "+message))
	}
}

// printJSON also escapes the control characters that JSON allows and a terminal would obey.
func printJSON(value any) error {
	var encoded, harmless strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	for _, r := range encoded.String() {
		if r != '\n' && plain.IsControl(r) {
			fmt.Fprintf(&harmless, `\u%04x`, r)
		} else {
			harmless.WriteRune(r)
		}
	}
	_, err := fmt.Print(harmless.String())
	return err
}

func printTable(rows [][]string) error {
	var aligned strings.Builder
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(table, plain.Line(cell), "\t")
		}
		fmt.Fprintln(table)
	}
	err := table.Flush()
	for line := range strings.Lines(aligned.String()) {
		fmt.Fprintln(stdout, strings.TrimRight(line, " \n"))
	}
	return err
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }
