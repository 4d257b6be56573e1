package browser

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const profilePrefix = "tokentray-browser-"

// A profile is the temporary folder of one [Window]. Its lock is held while it is in use, so a profile
// with a free lock was left by a process that has crashed.
type profile struct {
	dir  string
	lock *flock.Flock
}

func newProfile() (profile, error) {
	dir, err := os.MkdirTemp("", profilePrefix)
	if err != nil {
		return profile{}, err
	}
	p := profileIn(dir)
	if err := p.lock.Lock(); err != nil {
		return profile{}, errors.Join(err, os.RemoveAll(dir))
	}
	return p, nil
}

func profileIn(dir string, options ...flock.Option) profile {
	return profile{dir, flock.New(filepath.Join(dir, "lock"), options...)}
}

// data is the folder that the browser is given.
func (p profile) data() string { return filepath.Join(p.dir, "data") }

// remove deletes the lock file last, so that a later [RemoveLeftovers] finds what cannot be deleted now.
func (p profile) remove() {
	err := os.RemoveAll(p.data())
	_ = p.lock.Unlock()
	if err == nil {
		_ = os.RemoveAll(p.dir)
	}
}

// RemoveLeftovers deletes the profiles of the windows whose process has crashed.
func RemoveLeftovers() {
	entries, _ := os.ReadDir(os.TempDir()) // a folder that cannot be read has no profile of ours
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), profilePrefix) {
			continue
		}
		p := profileIn(filepath.Join(os.TempDir(), entry.Name()), flock.SetFlag(os.O_RDWR)) // without creating the lock file
		if isFree, _ := p.lock.TryLock(); isFree {
			p.remove()
		}
	}
}
