package desktop

import "golang.org/x/sys/windows"

// Alert reports why the app cannot run. A Windows program without a console has no stderr to say it on.
func Alert(message string) {
	text, _ := windows.UTF16PtrFromString(message) // an error's text has no NUL
	_, _ = windows.MessageBox(0, text, windows.StringToUTF16Ptr("TokenTray"), windows.MB_ICONERROR)
}
