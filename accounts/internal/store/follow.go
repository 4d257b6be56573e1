package store

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// gatherTime lets an editor finish saving, and gathers an import's many files into one redraw.
	gatherTime = 50 * time.Millisecond
	// pollInterval is for systems that have no file watches left to give.
	pollInterval = 5 * time.Second
	// awayInterval is for a profile that has been moved away or deleted.
	awayInterval = time.Second
)

// Follow loads the accounts, and reads them again as other programs change their files.
func (s *Store) Follow(ctx context.Context) {
	// Only now: a profile that is away later is being replaced, and an empty folder would be in the way.
	_ = os.MkdirAll(s.Opener.Dir, 0o700) // loading says what is wrong
	s.follow(ctx, s.watch)
}

// follow starts over with new watches whenever a folder may have been replaced.
func (s *Store) follow(ctx context.Context, watch func() (*fsnotify.Watcher, error)) {
	for ctx.Err() == nil {
		watcher, err := watch()
		if loaded, _ := s.progress(); !loaded {
			_ = s.Load(ctx) // the contents have the error
		} else {
			s.reload(ctx) // for what changed before the watch began
		}
		if err == nil {
			s.followAccounts(ctx, watcher)
			_ = watcher.Close()
			continue
		}
		pause := pollInterval
		if errors.Is(err, fs.ErrNotExist) {
			pause = awayInterval
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// watch passes over the folders that are not there yet, since the profile's own watch tells when they come.
func (s *Store) watch() (*fsnotify.Watcher, error) {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	for _, dir := range s.folders() {
		err := watcher.Add(dir)
		if err != nil && (dir == s.Opener.Dir || !errors.Is(err, fs.ErrNotExist)) {
			_ = watcher.Close()
			return nil, err
		}
	}
	return watcher, nil
}

func (s *Store) folders() []string { return []string{s.Opener.Dir, s.settingsDir(), s.Vault.Dir()} }

// followAccounts reads the accounts whose files change. It returns when all of them have to be read again.
func (s *Store) followAccounts(ctx context.Context, watcher *fsnotify.Watcher) {
	var gathered <-chan time.Time
	var all bool
	touched := map[string]bool{}
	for {
		select {
		case event := <-watcher.Events:
			if name, ok := s.accountOf(event.Name); ok {
				touched[name] = true
			} else if s.concernsAll(event) {
				all = true
			} else {
				continue
			}
		case err := <-watcher.Errors: // events were lost
			all = all || err != nil
		case <-gathered:
			if all {
				return
			}
			s.readAll(slices.Collect(maps.Keys(touched)))
			s.log.Changed("")
			gathered = nil
			clear(touched)
			continue
		case <-ctx.Done():
			return
		}
		if gathered == nil {
			gathered = time.After(gatherTime)
		}
	}
}

func (s *Store) concernsAll(event fsnotify.Event) bool {
	isFolder := slices.ContainsFunc(s.folders(), func(dir string) bool { return filepath.Clean(dir) == filepath.Clean(event.Name) })
	// Some systems report a write to a folder for every change of a file in it.
	return isFolder && event.Op != fsnotify.Write || filepath.Base(event.Name) == "vault.json"
}

func (s *Store) accountOf(path string) (string, bool) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return name, isFileName(name) && (path == s.SettingsPath(name) || path == s.Vault.Path(name))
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
