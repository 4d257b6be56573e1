package resident

import (
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/stopped"
)

// A fakeReport writes down what is done to the report.
type fakeReport struct {
	mu     sync.Mutex
	absent bool // the notification service
	deeds  []string
}

func (f *fakeReport) Lost() <-chan struct{} { return nil }
func (f *fakeReport) Withdraw() error       { return f.note("withdrawn") }

func (f *fakeReport) Report(title, text string, isNews bool) error {
	return f.note(fmt.Sprintf("%s: %s (news: %v)", title, text, isNews))
}

func (f *fakeReport) reported() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.deeds)
}

func (f *fakeReport) note(deed string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.absent {
		return errors.New("there is no service")
	}
	f.deeds = append(f.deeds, deed)
	return nil
}

func TestAHundredEndedLoginsMakeOneReportThatIsKeptUpToDate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &desktop{fakeReport: fakeReport{absent: true}}
		r := New(accounts.New(accounts.Options{Dir: t.TempDir()}), Options{Notifier: d, Log: log.New(io.Discard, "", 0)})
		defer r.stop()
		go r.keepReport()
		end := func(ended int) {
			r.state.Snapshot = accounts.Snapshot{Loaded: true}
			for i := range ended {
				a := accounts.Account{Name: fmt.Sprintf("a%03d", i), Label: "<Cars>", Status: accounts.LoginNeeded}
				r.state.Snapshot.Accounts = append(r.state.Snapshot.Accounts, a)
			}
			r.reviewStops()
		}
		wants := func(deeds ...string) {
			t.Helper()
			time.Sleep(time.Minute)
			d.mu.Lock()
			defer d.mu.Unlock()
			if !slices.Equal(d.deeds, deeds) {
				t.Errorf("got %q, want %q", d.deeds, deeds)
			}
			d.deeds = nil
			d.absent = false
		}
		end(1)
		wants()
		wants("Login needed: Cars needs you to log in again. (news: true)")
		for ended := range 101 {
			end(ended)
			time.Sleep(5 * time.Millisecond)
		}
		wants("Login needed: 100 accounts need you to log in again. (news: true)")
		end(99)
		wants("Login needed: 99 accounts need you to log in again. (news: false)")
		end(0)
		wants("withdrawn")
		wants()
	})
}

func TestTheReportNamesEachReasonInOurOwnWords(t *testing.T) {
	mixed := []stopped.Account{
		{Label: "A", Reason: stopped.Blocked}, {Label: "B", Reason: stopped.LoginEnded}, {Label: "C", Reason: stopped.Blocked},
	}
	for tracker, want := range map[*stopped.Tracker]link.Notice{
		{}: {},
		{Accounts: mixed}: {
			Title: "Attention needed",
			Text:  "B needs you to log in again. 2 accounts have a problem that you need to fix. Open TokenTray to see why.",
		},
		{Closed: fmt.Errorf("$(calc): %w", vault.ErrKeyringLocked)}: {
			Title: "No login is being refreshed", Text: "The keyring is locked. Open TokenTray to unlock it.",
		},
	} {
		if got := noticeOf(tracker); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
