package resident

import (
	"context"
	"maps"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// verify asks the provider about a login. If that is under way, it asks once more afterwards. The account itself shows a refusal.
func (r *Resident) verify(name string, done func(replaced bool, err error)) {
	if r.verifying[name] != nil {
		r.verifying[name] = func() { r.verify(name, done) }
		return
	}
	r.verifying[name] = func() {}
	work := func(ctx context.Context) (bool, error) { return r.m.Verify(ctx, name) }
	background(r, work, func(replaced bool, err error) {
		next := r.verifying[name]
		delete(r.verifying, name)
		r.takeSnapshot()
		done(replaced, err)
		next()
	})
}

// verifyChanged tries each secret or key that has been entered since the snapshot before, by any process.
func (r *Resident) verifyChanged(before accounts.Snapshot) {
	waiting := 0
	var accepted []accounts.Account
	for _, a := range r.state.Snapshot.Accounts {
		if !a.Unchecked || r.verifying[a.Name] != nil {
			continue
		}
		was, _ := present.Find(before, a.Name)
		if was.Unchecked && maps.Equal(was.Settings, a.Settings) {
			continue
		}
		waiting++
		r.verify(a.Name, func(_ bool, err error) {
			isNews := was.Status != accounts.Unread && !r.account(a.Name).Unchecked
			if err == nil && isNews {
				accepted = append(accepted, a)
			}
			waiting--
			if waiting == 0 && r.isLookedAt() {
				r.confirmAccepted(accepted)
			}
		})
	}
}

// confirmAccepted speaks once for all the accounts in which a shared secret was changed.
func (r *Resident) confirmAccepted(accepted []accounts.Account) {
	if len(accepted) == 1 {
		r.confirm("The provider accepts it.", accepted[0])
	} else if len(accepted) > 1 {
		r.confirm("The provider accepts it for "+present.Count(len(accepted), "account")+".", accounts.Account{})
	}
}

// checkCopied tells the user if the credential that they have just copied is dead.
func (r *Resident) checkCopied(a accounts.Account) {
	if !r.state.Prefs.CheckAfterCopy {
		return
	}
	r.verify(a.Name, func(replaced bool, err error) {
		label := harmless(present.ShortNames(r.state.Snapshot)(a))
		const dead = "What you copied does not work"
		switch {
		case replaced:
			r.warn(link.Notice{Title: dead, Text: label + " has a new token now. Copy it again."})
		case flows.KindOf(err) == flows.LoginNeeded:
			r.warn(link.Notice{Title: dead, Text: "The provider no longer accepts " + label + ". Log in again."})
		case flows.RefusalOf(err) == flows.RefusedRequest:
			r.warn(link.Notice{Title: "What you copied may not work", Text: label + " failed its check. Its Overview tab says why."})
		}
	})
}
