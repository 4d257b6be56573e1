package handover

import (
	"bytes"
	"errors"
	"io"
	"runtime/debug"
	"strconv"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

// What can be wrong with a passphrase. Each is found with [errors.Is] in a [flows.Error] that says more.
var (
	ErrNoPassphrase    = errors.New("the export needs a passphrase")
	ErrWrongPassphrase = errors.New("wrong passphrase for the export")
)

const (
	// workFactor is log2 of scrypt's N, and age's own choice: 256 MiB and about a second.
	workFactor = 18
	// maxWorkFactor keeps a file from claiming more than 1 GiB and a few seconds.
	maxWorkFactor = 20

	ageIntro = "age-encryption.org/"
)

func seal(data []byte, passphrase string, logN int) ([]byte, error) {
	to, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, &flows.Error{Kind: flows.Invalid, Cause: "an export with secrets needs a passphrase", Next: "choose one", Remedy: flows.GiveFilePassphrase, Err: ErrNoPassphrase}
	}
	to.SetWorkFactor(logN)
	defer debug.FreeOSMemory() // scrypt's, which a program that stays would keep for minutes
	sealed, err := vault.Encrypt(data, to)
	if err != nil {
		return nil, flows.Failed.New("the export cannot be encrypted", "try again").Wrapping(err)
	}
	var armored bytes.Buffer
	w := armor.NewWriter(&armored)
	_, _ = w.Write(sealed) // writing to memory does not fail
	_ = w.Close()
	return armored.Bytes(), nil
}

// openText returns the text of a file, decrypted if it is an age file.
func openText(path string, data []byte, passphrase string) (string, error) {
	if !bytes.HasPrefix(data, []byte(ageIntro)) {
		text := source.Decode(data)
		if !strings.HasPrefix(strings.TrimSpace(text), armor.Header) {
			return text, nil
		}
		var err error
		if data, err = unarmor(text); err != nil {
			return "", damaged(path)
		}
	}
	data, err := vault.Decrypt(data, passphraseIdentity{path, passphrase})
	if problem, ok := errors.AsType[*flows.Error](err); ok {
		return "", problem
	}
	if err != nil {
		return "", damaged(path)
	}
	return source.Decode(data), nil
}

// unarmor first undoes the indentation and blank lines that mail and chat add, which age refuses.
func unarmor(text string) ([]byte, error) {
	var tidy bytes.Buffer
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" {
			tidy.WriteString(line + "\n")
		}
	}
	return io.ReadAll(armor.NewReader(&tidy))
}

func damaged(path string) error {
	return flows.Invalid.New(path+" is an encrypted file that is damaged or cut short", "ask for it again, as an attachment")
}

// A passphraseIdentity looks at a file's header first, so that nobody is asked for a passphrase
// that could not open it.
type passphraseIdentity struct{ path, passphrase string }

func (p passphraseIdentity) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	const decryptFirst = "decrypt it with the age command, and import the result"
	if len(stanzas) != 1 || stanzas[0].Type != "scrypt" || len(stanzas[0].Args) != 2 {
		return nil, flows.Invalid.New(p.path+" is encrypted to a key, not with a passphrase", decryptFirst)
	}
	if logN, _ := strconv.Atoi(stanzas[0].Args[1]); logN > maxWorkFactor {
		return nil, flows.Invalid.New(p.path+" has a scrypt work factor above the limit of "+strconv.Itoa(maxWorkFactor), decryptFirst)
	}
	with, err := age.NewScryptIdentity(p.passphrase)
	if err != nil {
		return nil, &flows.Error{Kind: flows.Invalid, Cause: p.path + " is encrypted with a passphrase", Next: "enter it", Remedy: flows.GiveFilePassphrase, Err: ErrNoPassphrase}
	}
	with.SetMaxWorkFactor(maxWorkFactor)
	defer debug.FreeOSMemory()
	key, err := with.Unwrap(stanzas)
	if errors.Is(err, age.ErrIncorrectIdentity) {
		return nil, &flows.Error{
			Kind: flows.Failed, Cause: "the passphrase does not open " + p.path,
			Next: "try again with the one that was chosen for the export", Err: ErrWrongPassphrase,
		}
	}
	return key, err
}
