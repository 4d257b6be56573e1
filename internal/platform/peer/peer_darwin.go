package peer

import (
	"os"
	"sync"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

// These are libproc's. They return the number of bytes that they have filled, or 0.
var (
	pidInfo func(pid, flavor int32, arg uint64, buffer *byte, size int32) int32
	fdInfo  func(pid, fd, flavor int32, buffer *byte, size int32) int32
)

var load = sync.OnceValue(func() error {
	library, err := purego.Dlopen("/usr/lib/libSystem.B.dylib", purego.RTLD_LAZY)
	if err != nil {
		return err
	}
	purego.RegisterLibFunc(&pidInfo, library, "proc_pidinfo")
	purego.RegisterLibFunc(&fdInfo, library, "proc_pidfdinfo")
	return nil
})

// checkOwner looks through this user's own processes, as lsof does. The table of all connections would
// be quicker, but macOS withholds it from some programs.
func checkOwner(socket ends) error {
	const socketInfo = 3 // PROC_PIDFDSOCKETINFO
	if err := load(); err != nil {
		return err
	}
	processes, err := unix.SysctlKinfoProcSlice("kern.proc.uid", os.Geteuid())
	if err != nil {
		return os.NewSyscallError("sysctl", err)
	}
	info := make([]byte, 1<<10)
	for _, process := range processes {
		for _, fd := range darwinSockets(descriptorsOf(process.Proc.P_pid)) {
			n := fdInfo(process.Proc.P_pid, fd, socketInfo, &info[0], int32(len(info)))
			if darwinEnds(info[:max(n, 0)]) == socket {
				return nil
			}
		}
	}
	return errNoOwner
}

// descriptorsOf returns nothing for a process that has ended.
func descriptorsOf(pid int32) []byte {
	const listFDs = 1 // PROC_PIDLISTFDS
	size := pidInfo(pid, listFDs, 0, nil, 0)
	if size <= 0 {
		return nil
	}
	list := make([]byte, size)
	return list[:max(pidInfo(pid, listFDs, 0, &list[0], size), 0)]
}
