package browser

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyTheProfilesThatNobodyHoldsAreLeftovers(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp)
	filled := func() profile {
		p, err := newProfile()
		if err == nil {
			err = os.MkdirAll(filepath.Join(p.data(), "Default"), 0o700)
		}
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	inUse, left, remade := filled(), filled(), filled()
	defer inUse.remove()
	if err := left.lock.Unlock(); err != nil { // as the system does when a process ends
		t.Fatal(err)
	}
	remade.remove()
	if err := os.MkdirAll(remade.data(), 0o700); err != nil {
		t.Fatal(err)
	}

	RemoveLeftovers()
	for _, p := range []profile{left, remade} {
		if _, err := os.Stat(p.dir); !os.IsNotExist(err) {
			t.Errorf("a leftover is still there: %v", err)
		}
	}
	if _, err := os.Stat(inUse.data()); err != nil {
		t.Errorf("the profile in use: %v", err)
	}
}
