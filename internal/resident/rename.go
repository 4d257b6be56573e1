package resident

import (
	"context"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

// pinDelay is how long tokenctl is given to move the pin of an account that it has renamed.
const pinDelay = time.Second

func (r *Resident) rename(ctx context.Context, in link.For[string]) error {
	if err := r.m.Rename(ctx, in.Account, in.Value); err != nil {
		return err
	}
	r.await(func() { r.editPrefs(func(p *prefs.Prefs) { p.Rename(in.Account, in.Value) }) })
	return nil
}

// followPins reads the preferences again when a pinned account has gone, since it may have been renamed.
func (r *Resident) followPins(before, now accounts.Snapshot) {
	readAgain := func() { r.editPrefs(func(*prefs.Prefs) {}) } // every edit starts from the file as it is
	for _, name := range r.state.Prefs.Pinned {
		_, was := present.Find(before, name)
		_, is := present.Find(now, name)
		if was && !is {
			time.AfterFunc(pinDelay, func() { r.post(readAgain) })
			return
		}
	}
}
