package prefs

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// lock excludes the other writers of the file: the tray app, and tokenctl when it renames an account.
func lock(profile string) (*flock.Flock, error) {
	const patience, poll = 5 * time.Second, 10 * time.Millisecond
	file := flock.New(filepath.Join(profile, "preferences.lock"))
	if err := os.MkdirAll(profile, 0o700); err != nil {
		return nil, err
	}
	if err := textfile.RefuseSpecial(file.Path()); err != nil {
		return nil, err
	}
	ctx, cancel := awake.WithTimeout(context.Background(), patience)
	defer cancel()
	_, err := file.TryLockContext(ctx, poll)
	return file, err
}
