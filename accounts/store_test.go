package accounts

import (
	"context"
	"io/fs"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
)

func TestEverythingInTheFolderIsPrivate(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	ok(t, filepath.WalkDir(w.Dir(), func(path string, d fs.DirEntry, err error) error {
		if mode := must(d.Info()).Mode(); mode != 0o600 && mode != fs.ModeDir|0o700 && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v", path, mode)
		}
		return err
	}))
}

func TestAFailedWriteLeavesTheOldDataWhole(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	for _, path := range []string{w.SettingsPath("renteon"), w.store.Vault.Path("renteon")} {
		unjam := w.jam(path)
		w.untouched(func() {
			fails(t, w.Set(w.ctx, "renteon", flows.Settings{"label": "new", "password": "new"}), flows.Failed, "disk space")
		})
		unjam()
	}
	w.login("renteon")
}

func TestAOneShotProcessSpendsNoRefreshTokenThatItCannotReplace(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	first := w.token("oauth2")
	w.jam(w.store.Vault.Path("oauth2"))
	w.sleep(time.Hour - 30*time.Second)
	equal(t, "token while it lasts", w.token("oauth2"), first)
	w.sleep(time.Minute)
	fails(t, errOf(w.Token(w.ctx, "oauth2")), flows.Failed, "cannot be stored")
	equal(t, "refreshes", w.box.Grants("oauth2", "refresh_token"), 0)
}

// A deadline is a context whose time is up when the test says so.
type deadline struct {
	context.Context
	passed chan struct{}
}

func (d deadline) Done() <-chan struct{} { return d.passed }

func (d deadline) Err() error {
	select {
	case <-d.passed:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

func TestARunningProcessKeepsARotatedTokenUntilItCanStoreIt(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	w.run()
	arrived, release := w.stall()
	refreshed := background(func() error { return w.Refresh(w.ctx, "oauth2") })
	<-arrived
	unjam := w.jam(w.store.Vault.Path("oauth2"))
	release()
	ok(t, refreshed())
	w.untouched(func() {
		ok(t, errOf(w.Call(w.ctx, "oauth2", flows.Get("/me"))))
		says(t, strings.Join(w.expect("oauth2", Ready).Warnings, ""), "only in memory")

		// The token in the file has not expired, but the provider may have revoked it.
		other, patience := w.other(), deadline{context.Background(), make(chan struct{})}
		wait := untilAtLock(other, "oauth2", func() error { return errOf(other.Token(patience, "oauth2")) })
		close(patience.passed)
		fails(t, wait(), flows.Passing, "another TokenTray process")
		fails(t, w.Close(), flows.Failed, "cannot be stored")
	})
	unjam()
	ok(t, w.Close())
	equal(t, "warnings", strings.Join(w.expect("oauth2", Ready).Warnings, ""), "")
	ok(t, w.other().Refresh(w.ctx, "oauth2"))
	equal(t, "refreshes", w.box.Grants("oauth2", "refresh_token"), 2)
}

func TestARequestIsRememberedForAnAccountWrittenByHand(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	w.write("shop", cleanFile)
	ok(t, w.Remember(w.ctx, "shop", flows.Get("/orders")))
	equal(t, "requests", len(must(w.other().Account(w.ctx, "shop")).Requests), 1)
}
