package accounts

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/tokentray/tokentray/accounts/vault"
)

const (
	// settleTime lets an editor finish saving, and gathers an import's many files into one redraw.
	settleTime = 50 * time.Millisecond
	// pollInterval is for systems that have no file watches left to give.
	pollInterval = 5 * time.Second
)

// follow loads the accounts, and reads them again as other programs change their files.
func (m *Manager) follow(ctx context.Context) {
	watcher, err := fsnotify.NewWatcher()
	if err == nil {
		defer watcher.Close()
		err = m.watchFolders(watcher)
	}
	if !m.Snapshot().Loaded {
		_ = m.Load(ctx) // the snapshot has the error
	} else {
		m.reload(ctx) // for what changed before the watch began
	}
	if err != nil {
		m.poll(ctx)
		return
	}
	var settled <-chan time.Time
	touched, all := map[string]bool{}, false
	for {
		select {
		case event := <-watcher.Events:
			if name, ok := m.accountOf(event.Name); ok {
				touched[name] = true
			} else if slices.Contains([]string{"accounts", "secrets", "vault.json"}, filepath.Base(event.Name)) {
				all = true
			} else {
				continue
			}
		case err := <-watcher.Errors: // events were lost
			all = all || err != nil
		case <-settled:
			if all {
				_ = m.watchFolders(watcher) // a folder that was replaced needs a new watch
				m.reload(ctx)
			} else {
				m.readAll(slices.Collect(maps.Keys(touched)))
				m.changed("")
			}
			settled, touched, all = nil, map[string]bool{}, false
			continue
		case <-ctx.Done():
			return
		}
		if settled == nil {
			settled = time.After(settleTime)
		}
	}
}

func (m *Manager) watchFolders(watcher *fsnotify.Watcher) error {
	for _, dir := range []string{m.Dir(), m.settingsDir(), m.vault.Dir()} {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return err
		}
		if err := watcher.Add(dir); err != nil {
			return err
		}
	}
	return nil
}

func (m *Manager) accountOf(path string) (string, bool) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return name, isFileName(name) && (path == m.SettingsPath(name) || path == m.vault.Path(name))
}

func (m *Manager) poll(ctx context.Context) {
	for {
		select {
		case <-time.After(pollInterval):
			m.reload(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// reload is Load unless the user has turned down the keyring's prompt, which is theirs to bring back.
func (m *Manager) reload(ctx context.Context) {
	if err := m.Snapshot().Err; !errors.Is(err, vault.ErrKeyringLocked) {
		_ = m.Load(ctx) // the snapshot has the error
	}
}
