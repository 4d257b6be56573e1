package account

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// A Failure is a failed refresh or check. It is stored so that all processes show it and back off
// together. It never changes.
type Failure struct {
	Error    flows.Error `json:"error"`
	Outcome  Outcome     `json:"outcome,omitempty"`
	At       time.Time   `json:"at"`
	Attempts int         `json:"attempts,omitempty"`
	RetryAt  time.Time   `json:"retry_at,omitzero"`
	ByCheck  bool        `json:"by_check,omitempty"` // a later check can take it back
	// PasswordAt is when the password may be sent again, even for a token that is needed at once.
	PasswordAt time.Time `json:"password_at,omitzero"`
	// Settings is the digest of those that it happened with.
	Settings string `json:"settings,omitempty"`
}

// NewFailure takes a redacted error, and keeps it short enough to store.
func (s *State) NewFailure(err error, o Outcome, settings flows.Settings, now time.Time) *Failure {
	f := &Failure{Error: *flows.AsError(err), Outcome: o, At: now, Attempts: 1, Settings: digestOfSettings(s.File.Provider, settings)}
	f.Error.Said, f.Error.Detail = plain.Clip(f.Error.Said, activity.MaxTitle), plain.Clip(f.Error.Detail, activity.MaxDetail)
	return f
}

// digestedDefaults are the settings whose defaults are part of the digests that users have stored. The list is closed.
var digestedDefaults = []string{
	"api_version", "assertion_audience", "authorize_path", "base_url", "callback_confirmed", "client_auth", "culture",
	"environment", "grant", "login_format", "login_method", "method", "nonce", "pkce", "placement", "proxy", "receiver_port",
	"redirect_uri", "scope_separator", "signature_method", "signing", "token_format", "token_header", "user_path",
}

// digestOfSettings leaves out all other defaults, so that an update that adds a setting does not look like a
// change to every account.
func digestOfSettings(provider flows.Provider, effective flows.Settings) string {
	counted := maps.Clone(effective)
	for _, f := range provider.Fields {
		if counted[f.Key] == f.Fallback() && !slices.Contains(digestedDefaults, f.Key) {
			delete(counted, f.Key)
		}
	}
	return digest(counted)
}

// digest names the account's settings as they are.
func (s *State) digest() string { return digestOfSettings(s.File.Provider, s.Settings) }

func digest(settings flows.Settings) string {
	text, _ := json.Marshal(settings) // strings always encode, and the keys come sorted
	return fmt.Sprintf("%.16x", sha256.Sum256(text))
}

// Following returns f as the next in a row after earlier, which may be nil, with the time to try
// again. The jitter keeps accounts that failed together from coming back together.
func (f Failure) Following(earlier *Failure, sentPassword bool) *Failure {
	if earlier != nil {
		f.Attempts, f.PasswordAt = earlier.Attempts+1, earlier.PasswordAt
	}
	backoff := f.Outcome.backoff(f.Attempts)
	f.RetryAt = f.At.Add(max(backoff+rand.N(backoff/4), f.Error.RetryAfter))
	if sentPassword {
		f.PasswordAt = f.RetryAt
	}
	return &f
}

// completed fills in what TokenTray 1.0 did not store.
func (f *Failure) completed(settingsDigest func() string) *Failure {
	if f == nil || f.Outcome != "" {
		return f
	}
	whole := *f
	whole.Outcome, whole.Settings = Interrupted, settingsDigest()
	if f.Error.Kind == flows.LoginNeeded {
		whole.Outcome = Ended
	}
	return &whole
}

// NextTry cuts a slow retry short when the token expires, which is when a password may take over.
func (f *Failure) NextTry(expiry flows.Expiry) time.Time {
	if f.Is(Blocked) && f.PasswordAt.IsZero() && expiry.At.After(f.At) && expiry.At.Before(f.RetryAt) {
		return expiry.At
	}
	return f.RetryAt
}

func (f Failure) withoutWaits() *Failure {
	f.RetryAt, f.PasswordAt, f.Error.RetryAfter = f.At, time.Time{}, 0
	return &f
}

// Is reports whether f, which may be nil, had the outcome o.
func (f *Failure) Is(o Outcome) bool { return f != nil && f.Outcome == o }

// IsSame reports whether f and other, either of which may be nil, are the same attempt.
func (f *Failure) IsSame(other *Failure) bool {
	return f == other || f != nil && other != nil && f.Attempts == other.Attempts && f.At.Equal(other.At)
}

// Err returns a copy of the failure.
func (f *Failure) Err() error { return new(f.Error) }

// holdsOff reports whether the time to try again, until, is still to come. If the clock has gone
// back past the failure, nobody knows, and the wait is over.
func (f *Failure) holdsOff(now, until time.Time) bool { return now.Before(until) && !now.Before(f.At) }

// BacksOff reports whether the background is still to wait. f may be nil.
func (f *Failure) BacksOff(now time.Time) bool { return f != nil && f.holdsOff(now, f.RetryAt) }

// HoldsPassword reports whether the password must not be sent yet. f may be nil.
func (f *Failure) HoldsPassword(now time.Time) bool { return f != nil && f.holdsOff(now, f.PasswordAt) }

// AskedToWait reports whether the provider's own Retry-After is still running.
func (f *Failure) AskedToWait(now time.Time) bool {
	return f != nil && f.holdsOff(now, f.At.Add(f.Error.RetryAfter))
}
