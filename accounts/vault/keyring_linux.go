package vault

import (
	"errors"
	"fmt"

	"github.com/godbus/dbus/v5"
)

const (
	keyGoneCause = "the keyring no longer has the key to your secrets"
	keyGoneNext  = "restore the keyring from a backup, "
)

// attributes are those under which go-keyring, and so every release, has stored an entry.
func attributes(name string) map[string]string {
	return map[string]string{"service": service, "username": name}
}

func systemGet(name string) (string, error) {
	return withSecretService(func(s *secretService) (string, error) { return s.get(name, true) })
}

func (SystemKeyring) peek(name string) (string, error) {
	return withSecretService(func(s *secretService) (string, error) {
		if err := s.checkSearchIsQuiet(); err != nil {
			return "", err
		}
		return s.get(name, false)
	})
}

// get says that an entry is gone only once it has searched every collection unlocked, since not every
// keyring finds the entries of a locked one.
func (s *secretService) get(name string, mayPrompt bool) (string, error) {
	open, locked, err := s.search(attributes(name))
	if err != nil {
		return "", err
	}
	if len(open) > 0 {
		return s.read(open[0])
	}
	if len(locked) == 0 {
		if _, locked, err = s.collections(); err != nil {
			return "", err
		}
	}
	if len(locked) == 0 {
		return "", ErrKeyGone
	}
	if !mayPrompt {
		return "", errStillLocked
	}
	refusal := s.unlock(locked)
	secret, err := s.get(name, false) // the user may have unlocked the one that matters, and no other
	if err != nil && refusal != nil {
		return "", refusal
	}
	return secret, err
}

func (SystemKeyring) list(mayPrompt bool) ([]string, error) {
	return withSecretService(func(s *secretService) ([]string, error) { return s.list(mayPrompt) })
}

func (s *secretService) list(mayPrompt bool) (secrets []string, err error) {
	if !mayPrompt {
		if err := s.checkSearchIsQuiet(); err != nil {
			return nil, err
		}
	}
	_, lockedCollections, err := s.collections()
	if err != nil {
		return nil, err
	}
	open, locked, err := s.search(map[string]string{"service": service})
	if err != nil {
		return nil, err
	}
	locked = append(lockedCollections, locked...)
	if len(locked) > 0 && mayPrompt {
		refusal := s.unlock(locked)
		secrets, err = s.list(false)
		if err != nil && refusal != nil {
			err = refusal
		}
		return secrets, err
	}
	if len(locked) > 0 {
		err = errStillLocked
	}
	for _, item := range open {
		secret, readErr := s.read(item)
		secrets = append(secrets, secret)
		err = errors.Join(err, readErr)
	}
	return secrets, err
}

// checkSearchIsQuiet fails if every collection is locked, because KeePassXC then prompts at a mere search.
func (s *secretService) checkSearchIsQuiet() error {
	all, locked, err := s.collections()
	if err == nil && len(all) == len(locked) {
		return errStillLocked
	}
	return err
}

func systemSet(name, secret string) error {
	_, err := withSecretService(func(s *secretService) (dbus.ObjectPath, error) {
		collection, err := s.usualCollection()
		if err != nil {
			return "", err
		}
		label := fmt.Sprintf("Password for '%s' on '%s'", name, service)
		return collection, s.store(collection, label, attributes(name), secret)
	})
	return err
}
