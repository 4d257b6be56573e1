//go:build unix && !linux

package main

import "syscall"

// endWithUs does nothing, since only Linux can end a child with its parent.
func endWithUs(*syscall.SysProcAttr) {}
