package store

import "github.com/tokentray/tokentray/accounts/internal/account"

// LoggedInAlike returns the other accounts that have a login for the same [account.ClientOf]. It decrypts
// no others, and needs a vault that is already unlocked.
func (s *Store) LoggedInAlike(to *account.State) []*account.State {
	client := account.ClientOf(to.File.Provider, to.Settings)
	if client == "" {
		return nil
	}
	var alike []*account.State
	names, _ := s.Names() // the login will say what is wrong with the folder
	for _, name := range names {
		file, _ := s.readSettings(name, nil)
		if name == to.Name || account.ClientOf(file.Provider, file.Provider.Effective(file.Settings)) != client {
			continue
		}
		if other := s.reread(name); other != nil && other.Unbound() == nil {
			alike = append(alike, other)
		}
	}
	return alike
}
