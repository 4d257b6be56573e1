//go:build e2e

package notify

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"

	"github.com/tokentray/tokentray/internal/platform/internal/win32"
)

func TestOnWindowsTheAppIsRegisteredAndShowsToastsWhereThereAreAny(t *testing.T) {
	var n Notifier
	defer n.Close()
	if shown, confirmed := n.Show(awkward, awkward), n.Confirm("Copied", ""); shown != nil || confirmed != nil {
		t.Error(shown, confirmed)
	}
	if err := errors.Join(n.Report("Login needed", "2 accounts", true), n.Report("Login needed", "1 account", false), n.Withdraw()); err != nil {
		t.Error(err)
	}
	underWine := windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil
	if balloons := n.system.balloons.window != 0; balloons != underWine {
		t.Errorf("balloons were used: %v; a toast gives %v", balloons, showToast(message{kind: confirmation}))
	}
	key, err := registry.OpenKey(registry.CURRENT_USER, `Software\Classes\AppUserModelId\io.github.tokentray`, registry.QUERY_VALUE)
	if err != nil {
		t.Fatal(err)
	}
	defer key.Close()
	if name, _, err := key.GetStringValue("DisplayName"); name != "TokenTray" {
		t.Errorf("the display name is %q, %v", name, err)
	}
}

// Wine has no toasts, so the way of calling is tried on a class that it has.
func TestOnWindowsTheRuntimeIsCalledAndAWrongInterfaceIsAnError(t *testing.T) {
	const class = "Windows.System.UserProfile.GlobalizationPreferences"
	region := method{"IGlobalizationPreferencesStatics.get_HomeGeographicRegion", "{01BF4326-ED37-4E96-B0E9-C1340D1EA158}", 10}
	result, err := windows.LocalAlloc(windows.LPTR, 8) // Go's own memory may move
	if err != nil {
		t.Fatal(err)
	}
	if err := withRuntime(func(r *winRT) { r.call(r.factory(class), region, result) }); err != nil {
		t.Error(err)
	}
	err = withRuntime(func(r *winRT) { r.call(r.create(r.factory(class), createToast, 0), show, 0) })
	if err == nil || !strings.Contains(err.Error(), "0x80004002") { // E_NOINTERFACE
		t.Errorf("got %v", err)
	}
}

func TestOnWindowsABalloonsIconStaysUntilItIsClicked(t *testing.T) {
	var b balloons
	defer b.close()
	// The taskbar refuses an icon that it has already.
	present := func(id uint32) bool {
		icon := win32.Icon{Window: b.window, ID: id}
		added := icon.Add()
		if added {
			icon.Delete()
		}
		return !added
	}
	for _, kind := range []kind{notice, confirmation, confirmation, report, report} {
		if err := b.show(message{title: awkward, text: strings.Repeat("🔑", 300), kind: kind}); err != nil {
			t.Fatal(err)
		}
	}
	if !present(noticeIcon) || !present(confirmationIcon) || !present(reportIcon) {
		t.Error("an icon is missing")
	}
	_, _, _ = win32.User32.NewProc("SendMessageW").Call(uintptr(b.window), iconMessage, noticeIcon, 0x0400+5) // NIN_BALLOONUSERCLICK
	b.withdrawReport()
	if present(noticeIcon) || present(reportIcon) {
		t.Error("the icon is still there")
	}
}

func TestOnWindowsALongTextIsCutBetweenCharacters(t *testing.T) {
	for text, want := range map[string]string{"abcd": "abcd", "abcde": "abc…", "ab🔑c": "ab…", "a🔑cd": "a🔑…"} {
		field := make([]uint16, 5)
		if fill(field, text); windows.UTF16ToString(field) != want || field[4] != 0 {
			t.Errorf("%q became %q, want %q", text, windows.UTF16ToString(field), want)
		}
	}
}
