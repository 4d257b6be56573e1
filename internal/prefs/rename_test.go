package prefs

import (
	"fmt"
	"slices"
	"sync"
	"testing"
)

func TestARenamedAccountKeepsItsPlace(t *testing.T) {
	p := Prefs{Pinned: []string{"new", "a", "old", "b"}, Recent: []string{"a"}}
	p.Rename("old", "new")
	if got := fmt.Sprint(p.Pinned, p.Recent); got != "[a new b] [a]" {
		t.Errorf("got %s", got)
	}
}

func TestWritersDoNotUndoEachOther(t *testing.T) {
	profile := t.TempDir()
	names := []string{"a", "b", "c", "d"}
	var writers sync.WaitGroup
	for _, name := range names {
		writers.Go(func() {
			if _, err := Update(profile, func(p *Prefs) { p.Pin(name, true) }); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	p, err := Read(profile)
	if err != nil || !slices.Equal(slices.Sorted(slices.Values(p.Pinned)), names) {
		t.Errorf("pinned: %v (%v)", p.Pinned, err)
	}
}
