package main

import (
	"runtime"
	"syscall"
)

// endWithUs is for SIGKILL, which cannot be passed on. Linux goes by the thread that starts the child.
func endWithUs(child *syscall.SysProcAttr) {
	runtime.LockOSThread()
	child.Pdeathsig = syscall.SIGKILL
}
