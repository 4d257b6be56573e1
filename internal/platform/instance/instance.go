// Package instance keeps the tray app to one process for each profile.
//
// The first process holds a lock file. A later one passes a request to it by making a file next to
// that, which works alike on every system and needs no socket that others could reach.
package instance

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/base/wake"
)

const (
	// longestRequest is in bytes.
	longestRequest = 64 << 10
	// patience is how long a later launch waits for the first to take its request.
	patience = 5 * time.Second
	poll     = 20 * time.Millisecond
	// waitingRequests is how many requests are kept for a reader that is busy.
	waitingRequests = 8
)

// An Instance is this process's claim on a profile.
type Instance struct {
	folder   folder
	lock     *flock.Flock // belongs to keep
	raised   wake.Signal
	requests chan string

	stopping sync.Once
	stop     chan struct{}
	ended    chan struct{}
}

// A folder is the one in a profile that has the lock and the request.
type folder string

func folderOf(profile string) folder { return folder(filepath.Join(profile, "instance")) }

func (f folder) lock() string    { return filepath.Join(string(f), "lock") }
func (f folder) request() string { return filepath.Join(string(f), "raise") }

// ErrRunning says that another process has the profile.
var ErrRunning = errors.New("TokenTray is running already")

// ErrNoAnswer says that no process has taken a request.
var ErrNoAnswer = errors.New("TokenTray is not running, or does not answer")

// Claim makes this process the profile's one instance. If another process is that already, Claim
// returns [ErrRunning], having asked it for its window if raise is set.
func Claim(profile string, raise bool) (*Instance, error) {
	f := folderOf(profile)
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return nil, fmt.Errorf("the profile's folder cannot be made (%w); check its permissions, or set TOKENTRAY_HOME", err)
	}
	if err := textfile.RefuseSpecial(f.lock()); err != nil {
		return nil, unusable(err)
	}
	lock := flock.New(f.lock())
	_, err := lock.TryLock()
	if err == nil && !lock.Locked() && raise {
		_, err = f.ask(lock, "")
	}
	if err != nil {
		return nil, unusable(err)
	}
	if !lock.Locked() {
		return nil, ErrRunning
	}
	_ = os.Remove(f.request()) // one that was meant for an earlier instance
	i := &Instance{
		folder: f, lock: lock, raised: wake.NewSignal(), requests: make(chan string, waitingRequests),
		stop: make(chan struct{}), ended: make(chan struct{}),
	}
	go i.keep()
	return i, nil
}

func unusable(err error) error {
	return fmt.Errorf("the profile's folder cannot be used (%w); check its permissions, or set TOKENTRAY_HOME", err)
}

// Send passes a request to the profile's instance, which gets it from [Instance.Requests]. The request
// goes through a file, so it must hold no secret.
func Send(profile, request string) error {
	f := folderOf(profile)
	if info, err := os.Stat(f.lock()); err != nil || !info.Mode().IsRegular() {
		return ErrNoAnswer
	}
	lock := flock.New(f.lock())
	defer lock.Close()
	taken, err := f.ask(lock, request)
	if err != nil {
		return unusable(err)
	}
	if !taken {
		_ = os.Remove(f.request()) // it must not be carried out long after it was wanted
		return ErrNoAnswer
	}
	return nil
}

// ask waits until the request is taken, or the lock is ours because nobody holds it any more. The
// empty request asks for the window.
func (f folder) ask(lock *flock.Flock, request string) (taken bool, err error) {
	draft := fmt.Sprintf("%s.%d", f.request(), os.Getpid())
	defer os.Remove(draft)
	if err := os.WriteFile(draft, []byte(request), 0o600); err != nil {
		return false, err
	}
	if err := os.Rename(draft, f.request()); err != nil {
		return false, err
	}
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(poll) {
		if _, err := os.Stat(f.request()); err != nil {
			return true, nil
		}
		ours, err := lock.TryLock()
		if ours || err != nil {
			return false, err
		}
	}
	return false, nil
}

// takeRequest renames the file before it reads it, so that it never removes a later request unread.
func (i *Instance) takeRequest() {
	taken := i.folder.request() + ".taken"
	if os.Rename(i.folder.request(), taken) != nil {
		return
	}
	defer os.Remove(taken)
	request, _ := textfile.ReadStored(taken, longestRequest) // one that cannot be read brings up the window
	if len(request) == 0 {
		i.Raise()
		return
	}
	select {
	case i.requests <- string(request):
	default:
	}
}

// Raise stands for a later launch, where the system reports one without starting a process.
func (i *Instance) Raise() { i.raised.Raise() }

// Raised has a value whenever a later launch has asked for the window.
func (i *Instance) Raised() <-chan struct{} { return i.raised }

// Requests has what other processes [Send].
func (i *Instance) Requests() <-chan string { return i.requests }

// Ended is closed once the claim is over. That happens without [Instance.Close] if the profile was
// replaced, and another process claimed the new one first.
func (i *Instance) Ended() <-chan struct{} { return i.ended }

// Close gives up the claim. It may be called more than once.
func (i *Instance) Close() {
	i.stopping.Do(func() { close(i.stop) })
	<-i.ended
}
