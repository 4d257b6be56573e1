package resident

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/internal/stopped"
)

// settleTime gathers the logins that end together, and lets a file that is being saved become whole.
const settleTime = time.Second

// The report is the one notification about all that is no longer being refreshed.
type report struct {
	tracker stopped.Tracker // belongs to the loop
	changed wake.Signal

	mu     sync.Mutex
	wanted link.Notice // zero while all is well
	isNews bool        // since it was last taken
}

// reviewStops logs what the snapshot has changed, and has the report follow.
func (r *Resident) reviewStops() {
	change := r.report.tracker.Update(r.state.Snapshot, r.m.Now())
	for _, line := range change.Lines {
		r.options.Log.Print(line)
	}
	r.report.want(noticeOf(&r.report.tracker), change.IsNews)
}

func (p *report) want(notice link.Notice, isNews bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.isNews = p.isNews || isNews
	if notice != p.wanted {
		p.wanted = notice
		p.changed.Raise()
	}
}

func (p *report) take() (wanted link.Notice, isNews bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	isNews = p.isNews
	p.isNews = false
	return p.wanted, isNews
}

// keepReport makes the desktop show what is wanted, also if its notification service is late or restarts.
func (r *Resident) keepReport() {
	notifier := r.options.Notifier
	var shown link.Notice
	var retries backoff.Backoff
	var retry <-chan time.Time
	for {
		select {
		case <-r.report.changed:
		case <-retry:
		case <-notifier.Lost():
			shown = link.Notice{}
		case <-r.ctx.Done():
		}
		select {
		case <-time.After(settleTime):
		case <-r.ctx.Done():
			_ = notifier.Withdraw() // nobody would keep it up to date
			return
		}
		var err error
		switch wanted, isNews := r.report.take(); wanted {
		case link.Notice{}:
			shown = wanted
			_ = notifier.Withdraw() // a service that does not answer has lost it
		case shown:
		default:
			err = notifier.Report(wanted.Title, wanted.Text, isNews || retry != nil || shown == link.Notice{})
			if err == nil {
				shown = wanted
			}
		}
		if err != nil && retry == nil {
			r.options.Log.Print(err)
		}
		retry = retries.After(err != nil)
	}
}

// A wording is what the report says of the accounts that have stopped for one reason.
type wording struct {
	reason               stopped.Reason
	title, ofOne, ofMany string
}

const attentionNeeded = "Attention needed"

var wordings = []wording{
	{stopped.Unsaved, "A login could not be stored", "would lose its login if you quit.", "would lose their logins if you quit."},
	{stopped.LoginEnded, "Login needed", "needs you to log in again.", "need you to log in again."},
	{stopped.Unreadable, attentionNeeded,
		"is not being refreshed: its settings or secrets need fixing.", "are not being refreshed: their settings or secrets need fixing."},
	{stopped.Blocked, attentionNeeded, "has a problem that you need to fix.", "have a problem that you need to fix."},
	{stopped.Unreachable, "Refreshing keeps failing", "has no valid token. TokenTray keeps trying.",
		"have no valid token. TokenTray keeps trying."},
}

// noticeOf has our own words and cleaned labels, nothing else.
func noticeOf(t *stopped.Tracker) (notice link.Notice) {
	if t.Closed != nil {
		return link.Notice{Title: "No login is being refreshed", Text: whyClosed(t.Closed)}
	}
	var sentences []string
	for _, w := range wordings {
		affected := slices.DeleteFunc(slices.Clone(t.Accounts), func(a stopped.Account) bool { return a.Reason != w.reason })
		switch len(affected) {
		case 0:
			continue
		case 1:
			sentences = append(sentences, harmless(affected[0].Label)+" "+w.ofOne)
		default:
			sentences = append(sentences, present.Count(len(affected), "account")+" "+w.ofMany)
		}
		notice.Title = w.title
	}
	if len(sentences) > 1 {
		notice.Title = attentionNeeded
	}
	if slices.ContainsFunc(t.Accounts, func(a stopped.Account) bool { return a.Reason != stopped.LoginEnded }) {
		sentences = append(sentences, "Open TokenTray to see why.")
	}
	notice.Text = strings.Join(sentences, " ")
	return notice
}

func whyClosed(err error) string {
	switch {
	case errors.Is(err, vault.ErrKeyringLocked), errors.Is(err, vault.ErrKeyringSlow):
		return "The keyring is locked. Open TokenTray to unlock it."
	case errors.Is(err, vault.ErrNoKeyring):
		return "No keyring is available. TokenTray keeps trying."
	case errors.Is(err, vault.ErrNoPassphrase), errors.Is(err, vault.ErrWrongPassphrase):
		return "Open TokenTray, and enter your passphrase."
	}
	return "The secrets cannot be opened. Open TokenTray to see why."
}
