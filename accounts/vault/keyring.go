package vault

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const (
	// keyringPatience is how long the keyring may take before the user is told that we are waiting.
	keyringPatience = time.Second
	// keyringTimeout leaves time to type into an unlock prompt, and still ends a script that has nobody to type.
	keyringTimeout = time.Minute
)

// A Keyring stores small secrets by name. Its calls may block for ever. It reports an entry that is
// absent with [ErrKeyGone] and its own absence with [ErrNoKeyring]; any other error counts as locked.
type Keyring interface {
	Get(name string) (string, error)
	Set(name, secret string) error
}

// A peeker is a keyring that can read an entry without any risk of a prompt.
type peeker interface {
	peek(name string) (string, error)
}

// A lister is a keyring that can return all of our secrets. With an error come those that it could read.
type lister interface {
	list(mayPrompt bool) ([]string, error)
}

var (
	errStillLocked  = errors.New("it has not been unlocked")
	errNoCollection = fmt.Errorf("%w: it has no collection", ErrNoKeyring)
	errNotStored    = errors.New("the key was not stored")
)

// An asker is who wants the vault open.
type asker int

const (
	user       asker = iota // who may be prompted every time
	background              // which does not prompt again once the keyring has refused
)

type answer struct {
	text string
	err  error
}

// A conversation is what a vault remembers of the keyring. It is guarded by the vault's turn.
type conversation struct {
	question string
	pending  chan answer // of a call that was given up on and may yet return
	refusal  error       // the last failure, from the first that may have come with a prompt until a success
}

// askKeyring runs call, or goes back to waiting for the same question if that has not been answered,
// since each call may put up a prompt.
func (v *Vault) askKeyring(ctx context.Context, by asker, question string, call func(mayPrompt bool) (string, error)) (string, error) {
	c := &v.conversation
	answeredMeanwhile := len(c.pending) > 0
	if c.pending == nil || c.question != question || answeredMeanwhile && by == user {
		answers := make(chan answer, 1)
		mayPrompt := by == user || c.refusal == nil
		go func() {
			text, err := call(mayPrompt)
			answers <- answer{text, err}
		}()
		c.pending = answers
		c.question = question
	}
	notice := time.AfterFunc(keyringPatience, v.waiting)
	defer notice.Stop()
	select {
	case a := <-c.pending:
		c.pending = nil
		if c.refusal != nil || !errors.Is(a.err, ErrNoKeyring) {
			c.refusal = a.err
		}
		return a.text, explainKeyring(a.err)
	case <-time.After(keyringTimeout):
		return "", problem(flows.Passing, ErrKeyringSlow, "the keyring did not answer within a minute", "look for its unlock prompt, then try again")
	case <-ctx.Done():
		return "", flows.Cancelled()
	}
}

func (v *Vault) getFromKeyring(ctx context.Context, by asker, name string) (string, error) {
	refusal := v.conversation.refusal
	return v.askKeyring(ctx, by, "get "+name, func(mayPrompt bool) (string, error) {
		if mayPrompt {
			return v.keyring.Get(name)
		}
		if keyring, ok := v.keyring.(peeker); ok {
			return keyring.peek(name)
		}
		return "", refusal
	})
}

// putInKeyring reads the entry back, because a keyring may report success after its prompt was dismissed.
func (v *Vault) putInKeyring(ctx context.Context, name, secret string) error {
	_, err := v.askKeyring(ctx, user, "set "+name, func(bool) (string, error) {
		if err := v.keyring.Set(name, secret); err != nil {
			return "", err
		}
		stored, err := v.keyring.Get(name)
		if errors.Is(err, ErrKeyGone) || err == nil && stored != secret {
			return "", errNotStored
		}
		return "", err
	})
	return err
}

func explainKeyring(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errUnreadable): // of our own files, while looking for their key
		return err
	case errors.Is(err, ErrKeyGone):
		return problem(flows.Failed, ErrKeyGone, keyGoneCause, keyGoneNext+startOver).Offering(flows.ResetVault)
	case errors.Is(err, errNoCollection):
		return problem(flows.Passing, errNoCollection, "the key to your secrets was put in the keyring, and that has no collection now",
			"open the collection in your keyring's program, or restore it from a backup")
	case errors.Is(err, ErrNoKeyring):
		return problem(flows.Passing, ErrNoKeyring, "the key to your secrets is in the keyring, and no keyring is running here",
			"start it, or work in your desktop session")
	case errors.Is(err, errNotStored):
		return problem(flows.Passing, ErrKeyringLocked, "the keyring did not store the key to your secrets", "try again, and allow it when it asks")
	}
	locked := problem(flows.Passing, ErrKeyringLocked, "the keyring is locked or refused access", "unlock it and try again")
	if errors.Is(err, errStillLocked) {
		return locked
	}
	return locked.Saying(err.Error())
}

// SystemKeyring is the Secret Service on Linux, the Keychain on macOS and the credential store on Windows.
type SystemKeyring struct{}

const service = "TokenTray"

// Get implements [Keyring].
func (SystemKeyring) Get(name string) (string, error) { return systemGet(name) }

// Set implements [Keyring].
func (SystemKeyring) Set(name, secret string) error { return systemSet(name, secret) }

// A MemoryKeyring forgets when the process ends, for the demo and for tests. The zero value is empty.
type MemoryKeyring struct{ entries sync.Map }

// Get implements [Keyring].
func (k *MemoryKeyring) Get(name string) (string, error) {
	if secret, ok := k.entries.Load(name); ok {
		return secret.(string), nil
	}
	return "", ErrKeyGone
}

// Set implements [Keyring].
func (k *MemoryKeyring) Set(name, secret string) error {
	k.entries.Store(name, secret)
	return nil
}

func (k *MemoryKeyring) list(bool) (secrets []string, err error) { //nolint:unparam // the other keyrings can fail
	for _, secret := range k.entries.Range {
		secrets = append(secrets, secret.(string))
	}
	return secrets, nil
}
