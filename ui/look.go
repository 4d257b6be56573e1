package ui

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/wording"
)

// A look is how a status is shown: always by word and shape, so that colour is never the only sign.
type look struct {
	word  string
	shape fyne.Resource
	color fyne.ThemeColorName
}

func (l look) icon() fyne.Resource { return theme.NewColoredResource(l.shape, l.color) }

func lookOf(a accounts.Account) look {
	switch {
	case a.Status == accounts.Unread:
		return look{"Opening", theme.MoreHorizontalIcon(), colorMuted}
	case a.Status == accounts.Ready:
		return look{"Ready", theme.ConfirmIcon(), theme.ColorNameSuccess}
	case a.Status == accounts.SigningIn:
		return look{"Signing in", theme.MoreHorizontalIcon(), theme.ColorNamePrimary}
	case a.Status == accounts.Retrying:
		return look{"Retrying", theme.HistoryIcon(), theme.ColorNameWarning}
	case a.Status == accounts.LoginNeeded:
		return look{"Login needed", theme.WarningIcon(), theme.ColorNameWarning}
	case a.Status == accounts.SignedOut:
		return look{"Signed out", theme.RadioButtonIcon(), colorMuted}
	case len(a.MissingSecrets) > 0:
		return look{"Secrets missing", theme.DocumentCreateIcon(), theme.ColorNameWarning}
	}
	return look{"Needs mending", theme.ErrorIcon(), theme.ColorNameError}
}

func usable(a accounts.Account) bool {
	return a.Status == accounts.Ready || a.Status == accounts.Retrying
}

func needsAttention(a accounts.Account, now time.Time) bool {
	return a.Status == accounts.LoginNeeded || a.Status == accounts.Invalid || a.Unsaved ||
		a.Status == accounts.Retrying && a.Expiry.Passed(now)
}

// A step is the one obvious thing to do with an account.
type step struct {
	caption string
	icon    fyne.Resource
	run     func(*App, accounts.Account)
}

func nextStep(a accounts.Account) step {
	switch {
	case a.Status == accounts.Unread:
		return step{"Opening", theme.MoreHorizontalIcon(), func(*App, accounts.Account) {}}
	case usable(a) && a.Traits.PerRequest:
		return step{"Copy signed headers", theme.ContentCopyIcon(), (*App).copyHeaders}
	case usable(a):
		return step{"Copy token", theme.ContentCopyIcon(), (*App).copyToken}
	case a.Status == accounts.SigningIn:
		return step{"Open again", theme.ComputerIcon(), (*App).openLoginPage}
	case a.Status != accounts.Invalid:
		return step{"Log in", theme.LoginIcon(), (*App).login}
	case errors.Is(a.Problem, vault.ErrDamaged):
		return step{"Set the damaged file aside", theme.DeleteIcon(), (*App).resetSecrets}
	case len(a.MissingSecrets) > 0:
		return step{"Fill in secrets", theme.DocumentCreateIcon(), (*App).edit}
	case a.Editable && isSetting(a.Provider, a.Problem.Field):
		return step{"Edit settings", theme.DocumentCreateIcon(), (*App).edit}
	}
	return step{"Open settings file", theme.FileTextIcon(), (*App).openSettingsFile}
}

func isSetting(provider flows.Provider, key string) bool {
	_, unknown := provider.Field(key)
	return unknown == nil
}

// countdown is how long a usable login still lasts, in the words of span.
func countdown(a accounts.Account, now time.Time, span func(time.Duration) string) string {
	switch e := a.Expiry; {
	case !usable(a):
		return ""
	case e.Passed(now) && a.Status == accounts.Ready:
		return "renewing"
	case e.Never, e.At.IsZero(), e.Passed(now):
		return wording.Expiry(e, now)
	case e.Estimated:
		return "about " + span(e.At.Sub(now)) + " left"
	}
	return span(a.Expiry.At.Sub(now)) + " left"
}

// calmSpan leaves the seconds out until the last minute, so that a list of accounts does not flicker.
func calmSpan(d time.Duration) string {
	if d >= time.Minute && d < time.Hour {
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return wording.Span(d)
}

// outlook says in a sentence or two what will happen to the account by itself.
func outlook(a accounts.Account, now time.Time) string {
	at := when(a.Expiry.At, now)
	switch {
	case a.Status == accounts.SignedOut && a.Traits.Unattended:
		return "Logging in uses what is stored; no browser is needed."
	case a.Status == accounts.SignedOut:
		return "Logging in opens the provider's page in your browser."
	case !usable(a):
		return ""
	case a.Status == accounts.Retrying && a.Expiry.Passed(now):
		return "The token expired " + at + ". The next try is " + when(a.RetryAt, now) + "."
	case a.Status == accounts.Retrying:
		return "The token still works. The next try to renew it is " + when(a.RetryAt, now) + "."
	case a.Expiry.Never:
		return "Good until access is withdrawn."
	case a.Expiry.At.IsZero():
		return "The provider did not say how long this login lasts."
	case a.Renews:
		return "Expires " + at + ", and is renewed for you before then."
	case a.Expiry.Estimated:
		return "Probably expires " + at + ". The provider does not say, so this is an estimate."
	}
	return "Expires " + at + ". You will then need to log in again."
}

// when is a clock time with the word that goes before it.
func when(t, now time.Time) string {
	clock := wording.Clock(t, now)
	if strings.Contains(clock, " ") {
		return "on " + clock
	}
	return "at " + clock
}

// remaining is the share of its life that a login has left, if it has a known one.
func remaining(a accounts.Account, now time.Time) (share float32, known bool) {
	if !usable(a) || !a.Expiry.At.After(a.IssuedAt) {
		return 0, false
	}
	return float32(a.Expiry.At.Sub(now).Seconds() / a.Expiry.At.Sub(a.IssuedAt).Seconds()), true
}

// sentences is an error as the window words it.
func sentences(err error) string {
	problem := flows.AsError(err)
	return strings.TrimSpace(plain.Sentence(problem.What()) + " " + plain.Sentence(problem.Next))
}

// A group is the accounts of one provider, by label.
type group struct {
	title    string
	accounts []*accounts.Account
}

// groups follows the catalog's order. Accounts whose file names no known provider come last.
func groups(all []accounts.Account) []group {
	byProvider := map[string][]*accounts.Account{}
	sortKeys := make(map[*accounts.Account]string, len(all))
	for i := range all {
		a := &all[i]
		byProvider[a.Provider.Name] = append(byProvider[a.Provider.Name], a)
		sortKeys[a] = accounts.Fold(a.Label)
	}
	var grouped []group
	for _, provider := range append(catalog.All(), flows.Provider{}) {
		if members := byProvider[provider.Name]; len(members) > 0 {
			slices.SortStableFunc(members, func(a, b *accounts.Account) int { return strings.Compare(sortKeys[a], sortKeys[b]) })
			grouped = append(grouped, group{cmp.Or(provider.Title, "Unreadable"), members})
		}
	}
	return grouped
}
