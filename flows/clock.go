package flows

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// usualClockWindow is assumed for a server whose own is not known.
const usualClockWindow = 5 * time.Minute

// ErrWrongClock is in the error for a refusal that this computer's clock explains.
var ErrWrongClock = errors.New("the clock is wrong")

// Skew is how far the server's clock is ahead of ours, or zero if it does not say.
func (r Reply) Skew() time.Duration {
	date, err := http.ParseTime(r.Header.Get("Date"))
	if err != nil {
		return 0
	}
	return date.Sub(r.At)
}

// WrongClock returns an error if our clock explains the reply: it is a refusal that may be about a
// time that we signed, and the server's time is further from ours than servers usually allow.
func (r Reply) WrongClock() error { return r.outside(usualClockWindow) }

// WrongClockFor is [Reply.WrongClock] for the reply to a request with this signature.
func (r Reply) WrongClockFor(signature Signature) error {
	if signature.Explanation.Text == "" {
		return nil
	}
	return r.outside(cmp.Or(signature.ClockWindow, usualClockWindow))
}

func (r Reply) outside(window time.Duration) error {
	skew := r.Skew()
	if skew.Abs() <= window || !r.mayBeAboutTime() {
		return nil
	}
	side := "behind"
	if skew < 0 {
		side = "ahead of"
	}
	cause := fmt.Sprintf("the signature was refused, and this computer's clock is %.0f minutes %s the server's", skew.Abs().Minutes(), side)
	return &Error{Kind: Failed, Cause: cause, Next: "set the clock right, then try again", Said: r.Complaint(), Err: ErrWrongClock}
}

// mayBeAboutTime is false for a status such as 404 or 422, which comes after the signature has
// passed, and for a problem that OAuth 1's Problem Reporting names as another one.
func (r Reply) mayBeAboutTime() bool {
	const walleeClientError = 442
	switch r.Status {
	case http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, walleeClientError:
		problem := r.oauthProblem()
		return problem == "" || strings.Contains(problem, "timestamp_refused")
	}
	return false
}
