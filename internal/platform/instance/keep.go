package instance

import (
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"
	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/internal/base/backoff"
)

// fallbackPoll is for systems that have no file watches left to give.
const fallbackPoll = time.Second

// keep takes requests, and moves the claim to the new folder when the profile is replaced.
func (i *Instance) keep() {
	defer close(i.ended)
	defer func() { _ = i.lock.Close() }() // the process's end frees it too
	watch := i.folder.watch()
	defer func() { watch.close() }()

	var retries backoff.Backoff
	var retry <-chan time.Time
	waited := false
	for {
		var err error
		if retry != nil || waited || !i.holdsLock() {
			err = i.claimAgain(waited)
			if errors.Is(err, ErrRunning) {
				return
			}
			if err == nil {
				watch.close()
				watch = i.folder.watch()
			}
		}
		if retry == nil || err == nil {
			retry = retries.After(err != nil)
		}
		if err == nil {
			i.takeRequest()
		}

		waited = false
		select {
		case <-watch.events:
		case <-watch.lost: //nolint:errcheck // whatever went missing, the files are looked at again
		case <-watch.ticks:
		case <-retry:
			retry = nil
			waited = true
		case <-i.stop:
			return
		}
	}
}

// holdsLock reports whether the file that we have locked is still the one that a later launch would find.
func (i *Instance) holdsLock() bool {
	there, err := os.Stat(i.folder.lock())
	if err != nil {
		return false
	}
	held, err := i.lock.Stat()
	return err != nil || os.SameFile(held, there)
}

// claimAgain makes no file until it has waited, and never makes the profile itself. Either would get
// in the way of the program that is deleting or copying the folder.
func (i *Instance) claimAgain(waited bool) error {
	if waited {
		_ = os.Mkdir(string(i.folder), 0o700) // locking says what is wrong
	} else if _, err := os.Stat(i.folder.lock()); err != nil {
		return err
	}
	if i.holdsLock() { // the folder was moved back
		return nil
	}
	lock := flock.New(i.folder.lock())
	ours, err := lock.TryLock()
	if err != nil {
		return err
	}
	if !ours {
		return ErrRunning
	}
	_ = i.lock.Close() // nobody can find that file any more
	i.lock = lock
	return nil
}

// A watch says when the folder, or the profile around it, may have changed.
type watch struct {
	events <-chan fsnotify.Event
	lost   <-chan error
	ticks  <-chan time.Time
	close  func()
}

func (f folder) watch() watch {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return watch{ticks: time.Tick(fallbackPoll), close: func() {}}
	}
	w := watch{events: watcher.Events, lost: watcher.Errors, close: func() { _ = watcher.Close() }}
	if errors.Join(watcher.Add(string(f)), watcher.Add(filepath.Dir(string(f)))) != nil {
		w.ticks = time.Tick(fallbackPoll)
	}
	return w
}
