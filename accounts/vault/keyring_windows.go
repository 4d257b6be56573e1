package vault

import (
	"errors"
	"fmt"

	"github.com/danieljoos/wincred"
	"golang.org/x/sys/windows"
)

// The vault is in AppData\Roaming, and a company may let that follow the user but not the credential store.
const (
	keyGoneCause = "this computer's credential store does not have the key to your secrets: it was deleted, or your profile came from another computer without it"
	keyGoneNext  = "export the accounts on the computer that has the key, "
)

// target is the name under which go-keyring, and so every release, has stored an entry.
func target(name string) string { return service + ":" + name }

func systemGet(name string) (string, error) {
	entry, err := wincred.GetGenericCredential(target(name))
	if err != nil {
		return "", sortWindowsError(err)
	}
	if entry.Persist == wincred.PersistLocalMachine { // as earlier releases stored it
		entry.Persist = wincred.PersistEnterprise
		_ = entry.Write() // if it may not roam, it stays as it is
	}
	return string(entry.CredentialBlob), nil
}

// peek is Get, since the credential store never prompts.
func (SystemKeyring) peek(name string) (string, error) { return systemGet(name) }

func (SystemKeyring) list(bool) (secrets []string, err error) {
	entries, err := wincred.FilteredList(target("*"))
	for _, entry := range entries {
		secrets = append(secrets, string(entry.CredentialBlob))
	}
	return secrets, sortWindowsError(err)
}

// systemSet stores an entry that roams with the user's profile, which go-keyring cannot.
func systemSet(name, secret string) error {
	entry := wincred.NewGenericCredential(target(name))
	entry.UserName, entry.CredentialBlob, entry.Persist = name, []byte(secret), wincred.PersistEnterprise
	if entry.Write() == nil {
		return nil
	}
	entry.Persist = wincred.PersistLocalMachine
	return sortWindowsError(entry.Write())
}

// sortWindowsError goes by number, because the text is in the user's language.
func sortWindowsError(err error) error {
	switch {
	case errors.Is(err, windows.ERROR_NOT_FOUND):
		return ErrKeyGone
	case errors.Is(err, windows.ERROR_NO_SUCH_LOGON_SESSION): // a network logon, such as SSH with a key
		return fmt.Errorf("%w: %w", ErrNoKeyring, err)
	}
	return err
}
