// Package otp gets the one-time code for a login: it computes one from otp_secret, or else asks the person.
package otp

import (
	"context"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// Mark is the placeholder for a code.
const Mark = "{otp}"

// Field is the setting that [NewSource] reads.
func Field() flows.Field {
	return flows.Field{
		Key: "otp_secret", Label: "One-time code secret", Type: flows.Secret, Advanced: true, Group: flows.LoginGroup,
		Help: "The key or otpauth:// address that sets up an authenticator app. It fills in {otp}. Without it, each login asks for a code.",
	}
}

// A Source is where an account's codes come from. The zero value is for a login that has none.
type Source struct {
	isUsed    bool
	generator *generator // nil if the person is asked
}

// NewSource is told whether the login has the [Mark], and which setting it belongs in.
func NewSource(s flows.Settings, isUsed bool, key string) (Source, error) {
	switch {
	case s["otp_secret"] == "":
		return Source{isUsed: isUsed}, nil
	case !isUsed:
		const next = "add it where the server wants the code, or remove otp_secret"
		return Source{}, flows.BadSetting(key, "has no "+Mark+", so no code is sent", next)
	}
	g, err := parse(s["otp_secret"])
	return Source{isUsed: true, generator: g}, err
}

// Asks reports whether each login needs a person.
func (s Source) Asks() bool { return s.isUsed && s.generator == nil }

// NextCode returns when the code that is computed at a time gives way to the next. It is zero if none is computed.
func (s Source) NextCode(at time.Time) time.Time {
	if s.generator == nil {
		return time.Time{}
	}
	period := int64(s.generator.period)
	return time.Unix((at.Unix()/period+1)*period, 0)
}

// An asker is a [flows.Person] who can be asked for a code.
type asker interface {
	AskCode(context.Context) (string, error)
}

// Code returns the code for a login that is about to be sent, or "" if it has none.
func (s Source) Code(ctx context.Context, person flows.Person, now time.Time) (string, error) {
	typist, canAsk := person.(asker)
	switch {
	case !s.isUsed:
		return "", nil
	case s.generator != nil:
		return s.generator.code(now), nil
	case !canAsk:
		return "", flows.LoginNeeded.New("the login needs a one-time code", "log in, or enter otp_secret")
	}
	return typist.AskCode(ctx)
}

// Explain adds the code to the suspects of a refused login, since servers do not say which part was wrong. A mistyped
// code is not held against the password, because only a person can send that again.
func (s Source) Explain(err error) error {
	if !s.isUsed || flows.RefusalOf(err) != flows.RefusedPassword {
		return err
	}
	refusal := *flows.AsError(err)
	if s.Asks() {
		refusal.Refused = ""
		refusal.Next = "if the code was wrong, log in again with a new one; otherwise " + refusal.Next
	} else {
		refusal.Next += "; also check otp_secret and this computer's clock, and wait for the next code if this one was used already"
	}
	return &refusal
}
