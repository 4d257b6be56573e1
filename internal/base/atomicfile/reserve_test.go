package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAWriteUsesTheSpaceThatWasSetAside(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	if err := Reserve(path, 1000); err != nil {
		t.Fatal(err)
	}
	witness := path + ".link" // keeps the system from giving a new file the same number
	if err := os.Link(TempName(path), witness); err != nil {
		t.Fatal(err)
	}
	if reserved, _ := os.ReadFile(witness); len(reserved) != 1003 {
		t.Errorf("set aside %d bytes, want 1003", len(reserved))
	}
	if err := Write(path, []byte("new")); err != nil {
		t.Fatal(err)
	}
	for _, each := range []string{path, witness} {
		if got, _ := os.ReadFile(each); string(got) != "new" {
			t.Errorf("%s has %q", each, got)
		}
	}
}
