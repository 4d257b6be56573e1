package account

import (
	"crypto/rand"
	"time"
)

// A History says where a record stands among the earlier records of its account, so that an older file
// is recognised when it comes back. Its times only grow, even if the clock is set back.
//
// Earlier releases write none, and drop the one that they find.
type History struct {
	Line    string    `json:"line"` // shared by the records that were made from one another
	Written time.Time `json:"written"`
	LoginID string    `json:"login_id,omitempty"`
	LoginAt time.Time `json:"login_at,omitzero"` // when LoginID last changed: a login, a refresh or a logout
}

// Next returns the history of the record that is written at now, after the one that has h.
func (h History) Next(loginID string, now time.Time) History {
	if h.Line == "" {
		h.Line = rand.Text()
	}
	h.Written = later(now, h.Written.Add(time.Nanosecond))
	if loginID != h.LoginID {
		h.LoginID = loginID
		h.LoginAt = later(h.Written, h.LoginAt.Add(time.Nanosecond))
	}
	return h
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// Reconcile returns the record that holds, given the one that was found in the file and the newest one
// that this process has known, which may be zero. It reports whether the file is behind that result.
func Reconcile(found, known Record, now time.Time) (_ Record, fileIsBehind bool) {
	if found.History.Line == "" {
		return reconcileUndated(found, known, now)
	}
	if found.History.Line == known.History.Line && found.History.Written.Before(known.History.Written) {
		return known, true
	}
	// Another process may have written on top of an older file. Its change stays, but not the older login.
	if !found.hasOlderLoginThan(known, now) {
		return found, false
	}
	return found.withLoginOf(known), true
}

// reconcileUndated is for the record of an earlier release, which only its login can show to be old.
func reconcileUndated(found, known Record, now time.Time) (_ Record, fileIsBehind bool) {
	var issuedAt time.Time
	if found.Login != nil {
		issuedAt = found.Login.Credential.IssuedAt
	}
	found.History = History{LoginID: found.LoginID(), LoginAt: issuedAt}
	if found.hasOlderLoginThan(known, now) {
		return found.withLoginOf(known), true
	}
	found.History = known.History.Next(found.LoginID(), issuedAt)
	return found, false
}

// hasOlderLoginThan is false in doubt. It is always false for a record without a login, so a logout wins.
func (r Record) hasOlderLoginThan(known Record, now time.Time) bool {
	switch {
	case r.Login == nil, r.Login.Held, r.LoginID() == known.LoginID():
		return false
	case r.History.Line != known.History.Line && known.History.LoginAt.After(now): // the clock has been set back
		return false
	case known.Login != nil && !known.Login.isOfSameUserAs(r.Login):
		return false
	}
	return r.History.LoginAt.Before(known.History.LoginAt)
}

func (l *Login) isOfSameUserAs(other *Login) bool {
	for key, value := range l.IssuedFor {
		if otherValue, known := other.IssuedFor[key]; known && otherValue != value { // a later release ties more settings
			return false
		}
	}
	return l.Provider == other.Provider && l.Credential.Identity.User == other.Credential.Identity.User
}

// withLoginOf returns r with the login of newer, or without one if newer has none.
func (r Record) withLoginOf(newer Record) Record {
	r.Login = newer.Login
	r.LastFailure = newer.LastFailure
	r.FailedCheck = newer.FailedCheck
	r.Refreshing = newer.Refreshing
	if newer.Successor.descendsFrom(r.Secrets) {
		r.Successor = newer.Successor
	}
	written := later(r.History.Written, newer.History.Written)
	r.History = newer.History
	r.History.Written = written
	return r
}
