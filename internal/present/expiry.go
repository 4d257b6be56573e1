package present

import (
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// Countdown is how long a usable login still lasts, in the words of span.
func Countdown(a accounts.Account, now time.Time, span func(time.Duration) string) string {
	switch e := a.Expiry; {
	case !Usable(a):
		return ""
	case e.Passed(now) && a.Status == accounts.Ready && a.Renews:
		return "refreshing"
	case e.Never, e.At.IsZero(), e.Passed(now):
		return Expiry(e, now)
	case e.Estimated:
		return "about " + span(e.At.Sub(now)) + " left"
	}
	return span(a.Expiry.At.Sub(now)) + " left"
}

// Deadline is a usable login's expiry as a clock time, or "" if it has none. Where each request is
// signed it names the login, whose time is not the headers'.
func Deadline(a accounts.Account, now time.Time) string {
	e, what := a.Expiry, "token"
	if a.Traits.PerRequest {
		what = "login"
	}
	switch {
	case !Usable(a) || e.At.IsZero():
		return ""
	case e.Passed(now) && e.Estimated:
		return what + " probably expired"
	case e.Passed(now):
		return what + " expired " + Clock(e.At, now)
	case e.Estimated:
		return what + " until about " + Clock(e.At, now)
	}
	return what + " until " + Clock(e.At, now)
}

// Outlook says in a sentence or two what will happen to the account by itself.
func Outlook(a accounts.Account, now time.Time) string {
	at, retry := when(a.Expiry.At, now), when(a.RetryAt, now)
	switch condition := ConditionOf(a, now); {
	case condition == LoggedOut && a.Traits.Unattended:
		return "Logging in uses what is stored; no browser is needed."
	case condition == LoggedOut && a.Traits.AsksCode:
		return "Logging in asks you for a one-time code."
	case condition == LoggedOut:
		return "Logging in opens the provider's page in your browser."
	case AwaitsBlanks(a):
		return plain.Sentence(a.Problem.Cause)
	case !Usable(a):
		return ""
	case condition == Unchecked && a.Traits.Offline:
		return "The " + storedSecret(a) + " is stored, and no server has accepted it in a check yet."
	case condition == Unchecked:
		return "The provider has not answered to the new settings yet."
	case condition == CheckFailed:
		return "The login has not ended, but it did not pass its last check."
	case condition == Blocked && a.RetryAt.IsZero():
		return "The token expired " + at + ". It is refreshed as soon as the problem below is fixed."
	case condition == Impaired && a.Status == accounts.Retrying && a.RetryAt.IsZero():
		return "The token still works, but is not refreshed until the problem below is fixed."
	case condition == Retrying, condition == Blocked:
		return "The token expired " + at + ". The next try is " + retry + "."
	case condition == Impaired && a.Status == accounts.Retrying:
		return "The token still works. The next try to refresh it is " + retry + "."
	case condition == Impaired:
		return "The login has not ended, but the problem below will not pass by itself."
	case a.Expiry.Never:
		return "Good until access is withdrawn."
	case a.Expiry.At.IsZero():
		return "The provider did not say how long this login lasts."
	case a.Renews:
		return "Expires " + at + ", and is refreshed for you before then."
	case a.Expiry.Estimated && a.Expiry.Passed(now):
		return "It was expected to expire " + at + ", and is used for as long as the provider accepts it."
	case a.Expiry.Estimated:
		return "Probably expires " + at + ". The provider does not say, so this is an estimate."
	}
	return "Expires " + at + ". You will then need to log in again."
}

// when is a clock time with the word that goes before it.
func when(t, now time.Time) string {
	clock := Clock(t, now)
	if strings.Contains(clock, " ") {
		return "on " + clock
	}
	return "at " + clock
}

// Remaining is the share of its life that a login has left, if it has a known one.
func Remaining(a accounts.Account, now time.Time) (share float32, known bool) {
	if !Usable(a) || a.IssuedAt.IsZero() || !a.Expiry.At.After(a.IssuedAt) {
		return 0, false
	}
	return float32(a.Expiry.At.Sub(now).Seconds() / a.Expiry.At.Sub(a.IssuedAt).Seconds()), true
}
