package desktop

import (
	"os"
	"path/filepath"
	"testing"
)

func TestWaylandsClipboardIsFedByStdinAndClearedOnlyIfStillOurs(t *testing.T) {
	dir := t.TempDir()
	for name, script := range map[string]string{
		"wl-copy":  `case "$*" in *secret*) exit 1;; --clear) : >"$BOARD";; *) cat >"$BOARD";; esac`,
		"wl-paste": `cat "$BOARD"`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("BOARD", filepath.Join(dir, "board"))
	holds := func(want string) {
		t.Helper()
		if got, _ := os.ReadFile(os.Getenv("BOARD")); string(got) != want {
			t.Errorf("the clipboard holds %q, want %q", got, want)
		}
	}
	var s System
	if t.Setenv("WAYLAND_DISPLAY", ""); s.Copy("secret") {
		t.Error("wl-copy was used outside Wayland")
	}
	if t.Setenv("WAYLAND_DISPLAY", "wayland-0"); !s.Copy("secret") {
		t.Error("wl-copy was not used")
	}
	s.Uncopy("an earlier secret")
	holds("secret")
	s.Uncopy("secret")
	holds("")
}
