package resident

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

const (
	// noticeableWait is how long a copy may take before the user is told not to paste yet.
	noticeableWait = time.Second
	// flashTime is how long the tray icon shows a tick after a copy.
	flashTime = 1500 * time.Millisecond
)

// CopyRequest is what tokentray --copy sends. An account's name may follow it.
const CopyRequest = "copy "

// onRequest does what an account's tray item does, but opens no browser. The user is about to paste, so
// a login that needs no person is followed by the copy, and they are told if there is no copy.
func (r *Resident) onRequest(request string) {
	name, isCopy := strings.CutPrefix(request, CopyRequest)
	if !isCopy {
		return
	}
	if name == "" && len(r.state.Prefs.Recent) > 0 {
		name = r.state.Prefs.Recent[0]
	}
	a, exists := present.Find(r.state.Snapshot, name)
	switch {
	case !exists:
		r.warn(link.Notice{Title: "Not copied", Text: "Choose an account in the window or the tray menu, and copy from there."})
		r.show("")
	case present.AwaitsLogin(a) && a.Traits.Unattended:
		r.login(r.ctx, name, link.Command{Verb: link.LogIn, Account: name}, func(ok bool) {
			if ok {
				r.copyUsual(r.account(name))
			}
		})
	default:
		r.copyUsual(a)
	}
}

// copyUsual copies what the account's main button does, or else shows why it cannot.
func (r *Resident) copyUsual(a accounts.Account) {
	switch present.NextStep(a, r.m.Now()) {
	case present.CopyToken:
		r.copyToken(a, accounts.AccessToken)
	case present.CopyHeaders, present.CopyCookies, present.CopyURL:
		r.copyHeaders(a)
	default:
		label := harmless(present.ShortNames(r.state.Snapshot)(a))
		r.notify(link.Notice{Title: "Not copied", Text: label + ": " + string(present.ConditionOf(a, r.m.Now())) + "."})
		r.show(a.Name)
	}
}

// copyToken copies a part of the credential as it is at this moment, refreshed if need be.
func (r *Resident) copyToken(a accounts.Account, part accounts.TokenKind) {
	fetch := r.m.Token
	if part == accounts.IDToken {
		fetch = r.m.IDToken
	}
	r.copySecret(a, "Copied the "+present.TokenTitle(part)+".", func(ctx context.Context) (string, error) {
		c, err := fetch(ctx, a.Name)
		if err == nil && part.Of(c) == "" {
			err = flows.Invalid.New("this account has no "+present.TokenTitle(part), "copy its signed headers instead")
		}
		return part.Of(c), err
	})
}

func (r *Resident) copyHeaders(a accounts.Account) {
	done := "Copied the header."
	switch {
	case a.Traits.InQuery && a.Traits.PerRequest:
		done = "Copied the URL for one request. Use it within minutes."
	case a.Traits.InQuery:
		done = "Copied the URL, with the token in it."
	case a.Traits.PerRequest:
		done = "Copied headers for one request. Use them within minutes."
	case a.Traits.Cookies:
		done = "Copied the headers with the cookies."
	}
	if reminder := present.ExtraQuery(a.Settings); reminder != "" && !a.Traits.InQuery {
		done += " " + plain.Sentence(reminder)
	}
	r.copySecret(a, done, func(ctx context.Context) (string, error) {
		signed, err := r.m.Sign(ctx, a.Name, flows.Request{})
		return present.Signature(signed), err
	})
}

func (r *Resident) copySecret(a accounts.Account, done string, fetch func(context.Context) (string, error)) {
	clip := link.Clip{Secret: true, Done: done, AskedAt: time.Now()}
	r.clipboard.claim(clip.AskedAt)
	slow := r.later(noticeableWait, func() { r.confirm("Refreshing the login first…", a) })
	background(r, fetch, func(secret string, err error) {
		slow.Stop()
		if clip.Text = secret; err == nil {
			r.copy(clip, a)
		} else if r.clipboard.claim(clip.AskedAt) {
			r.finish(a.Name, err)
		}
	})
}

func (r *Resident) copyDiagnostics(a accounts.Account) {
	clip, failure := link.Clip{Done: "Copied the diagnostics, without secrets.", AskedAt: time.Now()}, r.state.Failures[a.Name]
	background(r, func(ctx context.Context) (string, error) { return r.m.Diagnostics(ctx, a.Name, version.Number) }, func(report string, err error) {
		if failure = errors.Join(failure, err); failure != nil {
			report += "\nLast failure in the window: " + failure.Error() + "\n"
		}
		clip.Text = report
		r.copy(clip, accounts.Account{})
	})
}

// copy says that it has copied only once it has. The account is the one whose credential it is, if any.
func (r *Resident) copy(clip link.Clip, a accounts.Account) {
	if !r.clipboard.claim(clip.AskedAt) {
		return
	}
	put := r.clipboard.put(clip, time.Duration(r.state.Prefs.ClipboardSeconds)*time.Second)
	r.do(func(context.Context) error { return put() }, func(err error) {
		switch {
		case errors.Is(err, errOvertaken):
		case err != nil:
			r.options.Log.Print(err)
			r.warn(link.Notice{Title: "Not copied", Text: plain.Sentence(err.Error())})
		case a.Name != "":
			r.confirm(clip.Done, a)
			r.flash()
			r.checkCopied(a)
			r.editPrefs(func(p *prefs.Prefs) { p.Use(a.Name) })
			if r.state.Failures[a.Name] != nil {
				r.finish(a.Name, nil)
			}
		case clip.Done != "":
			r.confirm(clip.Done, a)
		}
	})
}

func (r *Resident) flash() {
	r.flashes++
	r.drawTray()
	r.later(flashTime, func() {
		r.flashes--
		r.drawTray()
	})
}
