package store

import (
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestWithoutFileWatchesChangesAreFoundByLooking(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := New(account.Opener{Dir: dir, Clock: clock.New(nil)}, vault.Open(dir, &vault.MemoryKeyring{}, func() {}), activity.NewLog(time.Now), func(string) {})
		go s.follow(t.Context(), func() (*fsnotify.Watcher, error) { return nil, errors.New("too many open files") })
		synctest.Wait()
		flowtest.Must(t, os.MkdirAll(s.settingsDir(), 0o700))
		flowtest.Must(t, os.WriteFile(s.SettingsPath("shop"), []byte("provider = 'obp'\nclient_id = 'found'"), 0o600))
		time.Sleep(pollInterval + time.Second)
		flowtest.Want(t, "client ID", s.Last("shop").File.Settings["client_id"], "found")
	})
}
