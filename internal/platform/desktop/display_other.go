//go:build !linux

package desktop

// AwaitsDisplay is false, since this system's display is there before any program starts.
func AwaitsDisplay() bool { return false }
