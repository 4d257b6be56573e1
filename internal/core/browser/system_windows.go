package browser

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"

	system "github.com/pkg/browser"
)

// detached returns a command that Ctrl-C in our console does not reach.
func detached(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	return command
}

func openByDefault(page string) error { return system.OpenURL(page) }

// passPipes gives Chromium its ends of the pipes. A handle has the same number in the process that inherits it.
func passPipes(chromium *exec.Cmd, reads, writes *os.File) error {
	handles := []syscall.Handle{syscall.Handle(reads.Fd()), syscall.Handle(writes.Fd())}
	for _, handle := range handles {
		if err := syscall.SetHandleInformation(handle, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT); err != nil {
			return err
		}
	}
	chromium.SysProcAttr.AdditionalInheritedHandles = handles
	chromium.Args = append(chromium.Args, fmt.Sprintf("--remote-debugging-io-pipes=%d,%d", handles[0], handles[1]))
	return nil
}

// endHelpers has nothing to do: the files that a helper has open cannot be deleted, so [profile.remove] waits for it.
func endHelpers(*os.Process) {}

// isOurs is true for all of the temporary folder, since each user has their own.
func isOurs(os.DirEntry) bool { return true }
