package resident

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/prefs"
)

func TestAMistakeInThePreferencesIsKnownWhenTheUserReturnsToTheWindow(t *testing.T) {
	d := start(t)
	r := d.resident
	r.await(func() { r.editPrefs(func(p *prefs.Prefs) { p.Theme = prefs.DarkTheme }) })
	d.until("the file has been written and read", func() (stored bool) {
		r.await(func() { stored = r.preferences.unstored == 0 })
		return stored
	})

	file := filepath.Join(d.Manager.Dir(), "preferences.toml")
	d.must(os.WriteFile(file, []byte("clipboard_seconds = 3O\n"), 0o600))
	later := time.Now().Add(time.Minute) // two writes in quick succession may get the same time
	d.must(os.Chtimes(file, later, later))
	r.await(func() { r.onFocused(&window{}, true) })
	d.until("the mistake is known", func() (known bool) {
		r.await(func() { known = r.state.PrefsErr != nil })
		return known
	})
}

func TestOnlyGainingTheFocusAsksForALookAtThePreferences(t *testing.T) {
	for focused, want := range map[bool]int{true: 1, false: 0} {
		r := &Resident{preferences: preferences{look: wake.NewSignal()}}
		r.onFocused(&window{}, focused)
		if got := len(r.preferences.look); got != want {
			t.Errorf("focused is %t, and %d looks are asked for", focused, got)
		}
	}
}
