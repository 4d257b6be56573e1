package store

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/tokentray/tokentray/internal/base/backoff"
)

const (
	// gatherTime lets an editor finish saving, and gathers an import's many files into one redraw.
	gatherTime = 50 * time.Millisecond
	// pollInterval is for systems that have no file watches left to give.
	pollInterval = 5 * time.Second
)

// Follow loads the accounts, and reads them again as other programs change their files.
func (s *Store) Follow(ctx context.Context) {
	watcher, err := fsnotify.NewWatcher()
	if err == nil {
		defer watcher.Close()
		err = s.watchFolders(watcher)
	}
	if loaded, _ := s.progress(); !loaded {
		_ = s.Load(ctx) // the contents have the error
	} else {
		s.reload(ctx) // for what changed before the watch began
	}
	if err != nil {
		s.poll(ctx)
		return
	}
	var gathered <-chan time.Time
	touched, all := map[string]bool{}, false
	for {
		select {
		case event := <-watcher.Events:
			if name, ok := s.accountOf(event.Name); ok {
				touched[name] = true
			} else if slices.Contains([]string{"accounts", "secrets", "vault.json"}, filepath.Base(event.Name)) {
				all = true
			} else {
				continue
			}
		case err := <-watcher.Errors: // events were lost
			all = all || err != nil
		case <-gathered:
			if all {
				_ = s.watchFolders(watcher) // a folder that was replaced needs a new watch
				s.reload(ctx)
			} else {
				s.readAll(slices.Collect(maps.Keys(touched)))
				s.log.Changed("")
			}
			gathered, touched, all = nil, map[string]bool{}, false
			continue
		case <-ctx.Done():
			return
		}
		if gathered == nil {
			gathered = time.After(gatherTime)
		}
	}
}

func (s *Store) watchFolders(watcher *fsnotify.Watcher) error {
	for _, dir := range []string{s.Opener.Dir, s.settingsDir(), s.Vault.Dir()} {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return err
		}
		if err := watcher.Add(dir); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) accountOf(path string) (string, bool) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return name, isFileName(name) && (path == s.SettingsPath(name) || path == s.Vault.Path(name))
}

func (s *Store) poll(ctx context.Context) {
	for {
		select {
		case <-time.After(pollInterval):
			s.reload(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// reload is Load without another prompt. One that the user has turned down is theirs to bring back.
func (s *Store) reload(ctx context.Context) {
	err := s.Vault.UnlockQuietly(ctx)
	if err == nil {
		_ = s.Load(ctx) // the contents have the error
		return
	}
	_, before := s.progress()
	if ctx.Err() == nil && (before == nil || before.Error() != err.Error()) {
		_ = s.endLoad(err)
	}
}

// KeepTrying goes back to the disk and the keyring when they have failed, until ctx ends.
func (s *Store) KeepTrying(ctx context.Context) {
	changed, unsubscribe := s.log.Changes()
	defer unsubscribe()
	var retries backoff.Backoff
	var retry <-chan time.Time
	for {
		if retry == nil {
			retry = retries.After(s.isClosed() || len(s.unsavedEntries()) > 0)
		}
		select {
		case <-changed:
		case <-retry:
			retry = nil
			_ = s.Flush(ctx) // the account shows a warning for as long as this fails
			if s.isClosed() {
				s.reload(ctx)
			}
		case <-ctx.Done():
			return
		}
	}
}

// isClosed reports whether the vault or the folder could not be opened at the last try.
func (s *Store) isClosed() bool {
	_, err := s.progress()
	return err != nil
}
