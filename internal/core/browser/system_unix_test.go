//go:build !windows

package browser

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A terminal sends Ctrl-C to the process group that is in its foreground.
func TestABrowserIsOutOfTheReachOfCtrlC(t *testing.T) {
	for _, command := range []string{"", "xdg-open"} {
		dir := t.TempDir()
		notes := filepath.Join(dir, "pid")
		script := "#!/bin/sh\necho $$ >'" + notes + ".new'\nmv '" + notes + ".new' '" + notes + "'\nexec sleep 60\n"
		for _, opener := range []string{"xdg-open", "open"} {
			if err := os.WriteFile(filepath.Join(dir, opener), []byte(script), 0o700); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
		t.Setenv("BROWSER", "")
		var opening sync.WaitGroup
		opening.Go(func() { _ = Open(page, command) }) // it may report that the browser was killed

		pid := awaitNumber(t, notes)
		if group, err := syscall.Getpgid(pid); err != nil || group == syscall.Getpgrp() {
			t.Errorf("%q runs in the group %d, like us: %v", command, group, err)
		}
		_ = syscall.Kill(pid, syscall.SIGKILL)
		opening.Wait()
	}
}

func awaitNumber(t *testing.T, path string) int {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		data, _ := os.ReadFile(path)
		if number, err := strconv.Atoi(strings.TrimSpace(string(data))); err == nil {
			return number
		}
	}
	t.Fatal("the browser did not start")
	return 0
}
