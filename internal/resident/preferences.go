package resident

import (
	"fmt"
	"reflect"
	"time"

	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/prefs"
)

const pendingEdits = 64

// preferences are edited in the state at once, and stored in order beside the loop.
type preferences struct {
	edits    chan func(*prefs.Prefs)
	unstored int
	look     wake.Signal // asks whether a text editor has changed the file
}

func (r *Resident) editPrefs(edit func(*prefs.Prefs)) {
	edited := r.state.Prefs
	edit(&edited)
	r.setPrefs(edited, r.state.PrefsErr)
	select {
	case r.preferences.edits <- edit:
		r.preferences.unstored++
	default: // the disk has hung for many edits; the loop must not
	}
}

// setView sends the window no new state, since the view has come from there.
func (r *Resident) setView(view prefs.View) {
	r.state.Prefs.View = view
	r.editPrefs(func(p *prefs.Prefs) { p.View = view })
}

// onFocused looks at the preferences file, since the user may have come from a text editor.
func (r *Resident) onFocused(w *window, focused bool) {
	w.focused = focused
	if focused {
		r.preferences.look.Raise()
	}
}

func (r *Resident) setPrefs(p prefs.Prefs, err error) {
	if fmt.Sprint(err) == fmt.Sprint(r.state.PrefsErr) && reflect.DeepEqual(p, r.state.Prefs) {
		return
	}
	r.state.Prefs = p
	r.state.PrefsErr = err
	r.serveGateway()
	r.redraw()
}

// keepPreferences stores the edits, and picks up those of a text editor. Its clock also notices a
// new day, which changes how the tray writes its times.
func (r *Resident) keepPreferences() {
	file := preferencesFile{profile: r.m.Dir()}
	day := r.m.Now().YearDay()
	look := time.NewTicker(lookAgain)
	defer look.Stop()
	var retries backoff.Backoff
	var retry <-chan time.Time
	catchUp := func(edits ...func(*prefs.Prefs)) {
		stored, err := file.catchUp(edits...)
		if err != nil && retry == nil { // the first of a run of failures
			r.options.Log.Print(err)
		}
		retry = retries.After(err != nil)
		r.post(func() {
			// The file may also have a text editor's change. It counts once our own edits are all in it.
			r.preferences.unstored -= len(edits)
			if err != nil || r.preferences.unstored > 0 {
				stored = r.state.Prefs
			}
			r.setPrefs(stored, err)
		})
	}
	catchUp()
	for {
		select {
		case edit := <-r.preferences.edits:
			catchUp(edit)
		case <-retry:
			catchUp()
		case <-r.preferences.look:
			if !prefs.Modified(file.profile).Equal(file.seen) {
				catchUp()
			}
		case <-look.C:
			r.preferences.look.Raise()
			if today := r.m.Now().YearDay(); today != day {
				day = today
				r.stale.Raise()
			}
		case <-r.ctx.Done():
			for len(r.preferences.edits) > 0 {
				file.waiting = append(file.waiting, <-r.preferences.edits)
			}
			_, _ = file.catchUp() // nobody is left to tell
			return
		}
	}
}

// A preferencesFile keeps the edits for as long as the file has a mistake or cannot be written.
type preferencesFile struct {
	profile string
	seen    time.Time // when the file had last changed, as of the last catchUp
	waiting []func(*prefs.Prefs)
}

// catchUp stores all edits so far, and returns what the file says then.
func (f *preferencesFile) catchUp(edits ...func(*prefs.Prefs)) (prefs.Prefs, error) {
	f.waiting = append(f.waiting, edits...)
	if len(f.waiting) > 0 {
		p, err := prefs.Update(f.profile, func(p *prefs.Prefs) {
			for _, edit := range f.waiting {
				edit(p)
			}
		})
		if err != nil {
			return p, err
		}
		f.waiting = nil
	}
	f.seen = prefs.Modified(f.profile)
	prefs.KeepAsGood(f.profile)
	return prefs.Read(f.profile)
}
