//go:build !linux

package desktop

// CheckDisplay finds nothing wrong: Windows and macOS always have a display.
func CheckDisplay() error { return nil }

// AllowsTray is always true here.
func (System) AllowsTray() bool { return true }

// HasTray is always true here.
func (System) HasTray() bool { return true }

// Confirm leaves the notification to Fyne.
func (System) Confirm(_, _ string) bool { return false }

// Copy leaves the clipboard to Fyne.
func (System) Copy(string) bool { return false }

// Uncopy has nothing to undo.
func (System) Uncopy(string) {}
