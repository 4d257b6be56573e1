package instance

import (
	"errors"
	"testing"
)

func mustClaim(t *testing.T, profile string, raise bool) *Instance {
	t.Helper()
	i, err := Claim(profile, raise)
	if err != nil && !errors.Is(err, ErrRunning) {
		t.Fatal(err)
	}
	if i != nil {
		t.Cleanup(i.Close)
	}
	return i
}

func TestOneInstanceForEachProfile(t *testing.T) {
	profile := t.TempDir()
	first := mustClaim(t, profile, true)
	if mustClaim(t, profile, false) != nil || len(first.Raised()) > 0 {
		t.Fatal("a hidden second launch took over, or raised the first")
	}
	if mustClaim(t, profile, true) != nil {
		t.Fatal("a second launch took over")
	}
	<-first.Raised()

	other := mustClaim(t, t.TempDir(), true)
	if other == nil {
		t.Fatal("another profile was held up by this one")
	}
	first.Close()
	if mustClaim(t, profile, true) == nil {
		t.Fatal("the profile stayed claimed")
	}
}

func TestARequestReachesTheInstanceOrFails(t *testing.T) {
	profile := t.TempDir()
	if err := Send(profile, "copy"); !errors.Is(err, ErrNoAnswer) {
		t.Errorf("before any launch: %v", err)
	}
	first := mustClaim(t, profile, true)
	if err := Send(profile, "copy a"); err != nil {
		t.Fatal(err)
	}
	if got := <-first.Requests(); got != "copy a" || len(first.Raised()) > 0 {
		t.Errorf("it got %q, or was raised", got)
	}
	first.Close()
	if err := Send(profile, "copy"); !errors.Is(err, ErrNoAnswer) {
		t.Errorf("after quitting: %v", err)
	}
}
