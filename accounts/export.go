package accounts

import (
	"cmp"
	"context"
)

// Exportable is [Manager.Definition] for an account that an import would accept, so that a fault
// is found by the one who can mend it. Only secrets may be missing.
func (m *Manager) Exportable(ctx context.Context, name string) (Definition, error) {
	s, err := m.read(ctx, name)
	if err != nil {
		return Definition{}, err
	}
	if err := cmp.Or(s.file.fatal, s.file.problems.Err(), s.recordErr); err != nil {
		return Definition{}, err
	}
	d, problems := s.definition().Clean()
	return d, problems.Err()
}
