package accounts

import (
	"context"
	"reflect"

	"github.com/tokentray/tokentray/flows"
)

// Check asks the provider whether the login is good, and stores what it learns. A refused
// credential is renewed and tried again before the account is said to need a login.
func (m *Manager) Check(ctx context.Context, name string) error {
	s, err := m.checkable(ctx, name)
	if err != nil {
		return err
	}
	c, verdict := m.ask(ctx, s)
	if flows.KindOf(verdict) == flows.LoginNeeded && s.renewable() && !s.refusedByCheck() {
		if s, err = m.renew(ctx, s); err != nil {
			return err
		}
		c, verdict = m.ask(ctx, s)
	}
	if verdict == nil || flows.KindOf(verdict) == flows.LoginNeeded {
		err = m.storeVerdict(ctx, s, c, verdict)
	}
	if verdict != nil {
		return verdict
	}
	return err
}

// checkable lets through a login that only an earlier check has spoken against.
func (m *Manager) checkable(ctx context.Context, name string) (*state, error) {
	s, err := m.open(ctx, name)
	if err == nil && s.unbound() == nil && s.refusedByCheck() {
		return s, nil
	}
	return m.fresh(ctx, name)
}

func (s *state) refusedByCheck() bool { return s.record.Trouble != nil && s.record.Trouble.ByCheck }

func (m *Manager) ask(ctx context.Context, s *state) (flows.Credential, error) {
	ctx, j := m.journal(ctx, s)
	c, err := s.credential(m.clock.read()), flows.NoCheck()
	if address := s.settings["check_url"]; address != "" {
		_, err = s.env.Ask(ctx, s.flow, c, flows.Get(address))
	} else if checker, ok := s.flow.(flows.Checker); ok {
		c, err = checker.Check(ctx, c)
	}
	return c, j.outcome(err, "The provider accepts the login", "The check failed")
}

func (m *Manager) storeVerdict(ctx context.Context, checked *state, c flows.Credential, verdict error) error {
	return m.change(ctx, checked.name, func(s *state) error {
		if s.record.loginID() != checked.record.loginID() {
			return nil // the verdict is about a credential that is gone
		}
		r, stored := s.record, s.record.Login.Credential
		if verdict != nil {
			r.Trouble = newTrouble(verdict, m.Now())
			r.Trouble.ByCheck = true
		} else {
			stored.Identity, stored.Memo = r.shownIdentity(c), c.Memo
			if s.refusedByCheck() {
				r.Trouble = nil
			} else if reflect.DeepEqual(stored, r.Login.Credential) {
				return nil
			}
		}
		_, err := m.store(s.name, r.amended(stored))
		return err
	})
}

// Act runs one of the provider's actions for an account, which need not be signed in.
func (m *Manager) Act(ctx context.Context, name string, action flows.Action, inputs flows.Settings) (flows.Outcome, error) {
	s, err := m.open(ctx, name)
	if err != nil {
		return flows.Outcome{}, err
	}
	form := flows.Provider{Name: action.Name, Fields: action.Inputs}
	inputs, problems := form.Clean(inputs)
	if len(problems) > 0 {
		return flows.Outcome{}, problems
	}
	ctx, j := m.journal(ctx, s)
	outcome, err := action.Run(ctx, s.flow, form.Effective(inputs))
	if err = j.outcome(err, action.Title+": done", action.Title); err == nil && action.EndsLogin {
		_, err = m.Logout(ctx, name)
	}
	return outcome, err
}
