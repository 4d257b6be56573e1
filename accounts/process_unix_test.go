//go:build unix

package accounts

import (
	"syscall"
	"testing"
	"time"
)

func init() {
	roles["ask with a full disk"] = func(m *Manager, name string) error {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100, Max: 100}); err != nil {
			return err
		}
		return roles["ask"](m, name)
	}
}

func TestADiskThatFillsInMidWriteCostsNoLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	w.sleep(2 * time.Hour)
	w.untouched(func() {
		p := w.spawn("ask with a full disk", "oauth2", 2*time.Hour)
		ok(t, p.goAhead.Close())
		output, _ := p.result()
		says(t, output, "cannot be stored", "disk space")
	})
	equal(t, "refreshes", w.box.Grants("oauth2", "refresh_token"), 0)
	w.token("oauth2")
}
