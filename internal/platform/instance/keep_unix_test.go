//go:build unix

package instance

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheClaimFollowsAProfileThatIsReplaced(t *testing.T) {
	for name, replace := range map[string]func(profile string){
		"by a copy": func(profile string) {
			must(t, os.Rename(profile, profile+".old"))
			must(t, os.CopyFS(profile, os.DirFS(profile+".old")))
		},
		"by an empty folder": func(profile string) {
			must(t, os.Rename(profile, profile+".old"))
			must(t, os.Mkdir(profile, 0o700))
		},
		"by itself": func(profile string) {
			must(t, os.Rename(profile, profile+".old"))
			time.Sleep(100 * time.Millisecond)
			must(t, os.Rename(profile+".old", profile))
		},
	} {
		profile := filepath.Join(t.TempDir(), "profile")
		first := mustClaim(t, profile, true)
		for round := range 2 {
			must(t, Send(profile, "are you watching?"))
			must(t, os.RemoveAll(profile+".old"))
			replace(profile)
			// The request is written by hand, because Send would take the free lock for a moment.
			request := folderOf(profile).request()
			for os.WriteFile(request, nil, 0o600) != nil {
				time.Sleep(poll)
			}
			<-first.Raised()
			if mustClaim(t, profile, false) != nil {
				t.Fatalf("replaced %s, round %d: a second instance started", name, round)
			}
		}
	}
}

func TestTheFirstGivesWayIfAnotherHasClaimedTheNewProfile(t *testing.T) {
	profile := filepath.Join(t.TempDir(), "profile")
	first := mustClaim(t, profile, true)
	mustClaim(t, profile+".new", true)
	must(t, os.Rename(profile, profile+".old"))
	must(t, os.Rename(profile+".new", profile))
	<-first.Ended()
}
