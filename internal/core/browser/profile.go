package browser

import (
	"os"
	"path/filepath"
	"strings"
	"time"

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
	if err = p.lock.Lock(); err == nil {
		err = os.Mkdir(p.data(), 0o700)
	}
	if err != nil {
		p.remove()
		return profile{}, err
	}
	return p, nil
}

func profileIn(dir string) profile {
	return profile{dir, flock.New(filepath.Join(dir, "lock"))}
}

// data is the folder that the browser is given.
func (p profile) data() string { return filepath.Join(p.dir, "data") }

// remove tries for a moment, since the browser's helper processes may still have files open. What it cannot
// delete is a leftover.
func (p profile) remove() {
	const tries, pause = 20, 100 * time.Millisecond
	for range tries {
		if os.RemoveAll(p.data()) == nil {
			break
		}
		time.Sleep(pause)
	}
	_ = p.lock.Unlock()
	_ = os.RemoveAll(p.dir)
}

// RemoveLeftovers deletes the profiles that no process uses any more. That includes one without a lock
// file, which a browser has made anew while it was ending.
func RemoveLeftovers() {
	entries, _ := os.ReadDir(os.TempDir()) // a folder that cannot be read has no profile of ours
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), profilePrefix) || !isOurs(entry) {
			continue
		}
		p := profileIn(filepath.Join(os.TempDir(), entry.Name()))
		if _, err := os.Lstat(p.data()); err != nil { // it is just being made, and may not be locked yet
			continue
		}
		if isFree, _ := p.lock.TryLock(); isFree {
			p.remove()
		}
	}
}
