//go:build !windows

package browser

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// detached returns a command that Ctrl-C in our terminal does not reach, nor the end of that terminal.
func detached(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return command
}

func openByDefault(page string) error {
	if runtime.GOOS == "darwin" {
		return detached("open", page).Run()
	}
	for _, opener := range []string{"xdg-open", "x-www-browser", "www-browser"} {
		if isProgram(opener) {
			return detached(opener, page).Run()
		}
	}
	return &exec.Error{Name: "xdg-open", Err: exec.ErrNotFound}
}

// passPipes gives Chromium its ends of the pipes, which it expects as the descriptors 3 and 4.
func passPipes(chromium *exec.Cmd, reads, writes *os.File) error {
	chromium.ExtraFiles = []*os.File{reads, writes}
	return nil
}

// endHelpers ends what a [detached] browser has left running, which could write to its profile again.
func endHelpers(browser *os.Process) { _ = syscall.Kill(-browser.Pid, syscall.SIGKILL) }

// isOurs reports whether this user owns an entry of the temporary folder, which all users share.
func isOurs(entry os.DirEntry) bool {
	info, err := entry.Info()
	if err != nil {
		return false
	}
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid()
}
