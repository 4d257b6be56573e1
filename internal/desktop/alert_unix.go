//go:build !windows

package desktop

import (
	"fmt"
	"os"
)

// Alert reports why the app cannot run.
func Alert(message string) { fmt.Fprintln(os.Stderr, "tokentray:", message) }
