// Package lockfile lets processes take turns by locking a file.
//
// Lock files are never removed, since a process that waits on a removed file and one that makes a new one
// would both go ahead.
package lockfile

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/internal/base/textfile"
)

const poll = 10 * time.Millisecond

// Take waits for the lock until ctx ends, making the file and its folder if need be. Closing the result releases it.
func Take(ctx context.Context, path string) (*flock.Flock, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	if err := textfile.RefuseSpecial(path); err != nil {
		return nil, err
	}
	file := flock.New(path)
	if _, err := file.TryLockContext(ctx, poll); err != nil {
		return nil, err
	}
	return file, nil
}

// IsHeld reports whether any process, this one too, holds the lock.
func IsHeld(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file := flock.New(path)
	defer file.Close()
	free, err := file.TryRLock()
	return !free && err == nil
}

// IsReplaced reports whether a lock no longer excludes anybody, as after its folder was replaced by a copy.
func IsReplaced(held *flock.Flock) bool {
	opened, _ := held.Stat()
	there, _ := os.Stat(held.Path())
	return !os.SameFile(opened, there)
}
