package accounts

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/internal/login"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// Snapshot does no I/O.
func (m *Manager) Snapshot() Snapshot {
	contents, at := m.store.Contents(), m.clock.Read()
	slices.SortFunc(contents.Accounts, func(a, b store.Known) int { return strings.Compare(a.Name, b.Name) })
	snapshot := Snapshot{Loaded: contents.Loaded, Err: contents.Err, Accounts: make([]Account, len(contents.Accounts))}
	users := account.UsersOf(m.store.States())
	for i, known := range contents.Accounts {
		if file := known.File; known.State == nil {
			snapshot.Accounts[i] = Account{Name: known.Name, Label: file.Label(known.Name), Provider: file.Provider, Settings: file.Settings}
		} else {
			snapshot.Accounts[i] = m.view(known.State, at)
			snapshot.Accounts[i].Warnings = append(snapshot.Accounts[i].Warnings, users.Warnings(known.State)...)
		}
	}
	return snapshot
}

// Account reads one account.
func (m *Manager) Account(ctx context.Context, name string) (Account, error) {
	s, err := m.store.Read(ctx, name)
	if err != nil {
		return Account{}, err
	}
	a := m.view(s, m.clock.Read())
	a.Warnings = append(a.Warnings, account.UsersOf(m.store.States()).Warnings(s)...) // among those that this process has read
	return a, nil
}

// view puts together what the files and the parts know of an account.
func (m *Manager) view(s *account.State, at clock.Moment) Account {
	c, progress, listener, unsaved := s.Credential(at), m.logins.Progress(s), m.receivers.Status(s.Name), m.store.Unsaved(s.Name)
	a := Account{
		Name: s.Name, Label: s.File.Label(s.Name),
		Provider: s.File.Provider, Settings: s.File.Settings, Traits: s.Traits,
		MissingSecrets: s.MissingSecrets, Editable: s.File.Fatal == nil && s.RecordErr == nil,
		MissingSettings: blank.Missing(s.Blanks), Blanks: exportBlanks(s.Blanks),
		HasLogin: s.Record.Login != nil, Renews: s.Record.Login != nil && s.Refreshable(),
		IssuedAt: c.IssuedAt, Expiry: c.Expiry, Identity: c.Identity,
		ReceiverURL: listener.URL, Requests: s.Record.Requests, Unsaved: unsaved != nil,
	}
	a.Traits.API = s.API()
	a.Unchecked = s.Unchecked()
	a.Problem = flows.AsError(a.setStatus(s, progress, m.store.Stalled(s.Name), at))
	if unsaved != nil {
		a.Warnings = append(a.Warnings, "the newest login could not be stored and is only in memory ("+
			plain.Line(flows.AsError(unsaved).Said)+"); free some disk space or check the folder's permissions before you quit")
	}
	if progress.BrowserErr != nil {
		a.Warnings = append(a.Warnings, "the browser could not be opened ("+plain.Line(progress.BrowserErr.Error())+"); open the login link yourself")
	}
	if listener.Err != nil {
		a.Warnings = append(a.Warnings, listener.Err.Error())
	}
	a.Warnings = append(a.Warnings, m.store.StrayWarnings(s)...)
	a.Warnings = append(a.Warnings, s.Warnings(at)...)
	return a
}

// setStatus returns the problem that goes with the status.
func (a *Account) setStatus(s *account.State, progress login.Progress, stalled error, at clock.Moment) (problem error) {
	switch f, check, lapsed := s.Record.LastFailure, s.Record.FailedCheck, s.Lapsed(at); {
	case s.Problem != nil:
		a.Status = Invalid
		return s.Problem
	case progress.Running:
		a.Status, a.Prompt = SigningIn, progress.Prompt
		return nil
	case s.Record.Login == nil:
		a.Status = SignedOut
		return progress.Failure
	case lapsed != nil:
		a.Status = LoginNeeded
		return cmp.Or(progress.Failure, lapsed)
	case stalled != nil:
		a.Status, a.NeedsAttention = Retrying, true
		return stalled
	case s.AwaitsToken() && f != nil: // only a setting can be why
		a.Status = Invalid
		return f.Err()
	case !s.Serves(at) && s.RefusedRefresh() != nil:
		a.Status, a.RetryAt = LoginNeeded, f.RetryAt
		return cmp.Or(progress.Failure, s.RefusedRefresh())
	case f.Is(account.PasswordRefused) && !s.Refreshable():
		a.Status, a.NeedsAttention = Ready, true
		return f.Err()
	case f != nil:
		a.Status, a.RetryAt, a.NeedsAttention = Retrying, f.NextTry(a.Expiry), f.Outcome.NeedsAttention()
		return f.Err()
	case check != nil:
		isOnlyWord := s.Traits.Offline && check.Error.Refused == flows.RefusedRequest // and it is against the credential
		a.Status, a.CheckFailed, a.NeedsAttention = Ready, true, isOnlyWord || check.Outcome.NeedsAttention()
		return cmp.Or(progress.Failure, check.Err())
	case s.PasswordProblem() != nil:
		a.Status, a.NeedsAttention = Ready, true
		return cmp.Or(progress.Failure, s.PasswordProblem())
	}
	a.Status = Ready
	return progress.Failure
}
