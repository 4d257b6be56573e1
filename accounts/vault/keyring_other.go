//go:build !linux && !windows

package vault

import (
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"runtime"

	"github.com/zalando/go-keyring"
)

const (
	keyGoneCause = "the keyring no longer has the key to your secrets"
	keyGoneNext  = "restore the keyring from a backup, "
)

func systemGet(name string) (string, error) {
	secret, err := keyring.Get(service, name)
	return secret, sortSystemError(err)
}

func systemSet(name, secret string) error { return sortSystemError(keyring.Set(service, name, secret)) }

// list finds the entries' names in the Keychain's table of contents, which has no secrets and needs no prompt.
// Reading an entry may prompt, and there is no way to tell beforehand.
func (SystemKeyring) list(mayPrompt bool) (secrets []string, err error) {
	if !mayPrompt {
		return nil, errStillLocked
	}
	if runtime.GOOS != "darwin" {
		return nil, ErrKeyGone
	}
	contents, err := exec.Command("/usr/bin/security", "dump-keychain").Output()
	if err != nil {
		return nil, err
	}
	for _, account := range regexp.MustCompile(`"acct"<blob>="(age1\w+)"`).FindAllSubmatch(contents, -1) {
		secret, err := systemGet(string(account[1]))
		if err != nil && !errors.Is(err, ErrKeyGone) { // which is another program's entry
			return secrets, err
		}
		secrets = append(secrets, secret)
	}
	return secrets, nil
}

func sortSystemError(err error) error {
	switch {
	case errors.Is(err, keyring.ErrNotFound):
		return ErrKeyGone
	case errors.Is(err, keyring.ErrUnsupportedPlatform):
		return fmt.Errorf("%w: %w", ErrNoKeyring, err)
	}
	return err
}
