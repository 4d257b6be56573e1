package demo_test

import (
	"errors"
	"io/fs"
	"os"
	"testing"

	"github.com/tokentray/tokentray/internal/demo"
)

func TestEveryVendorLogsInAndCloseLeavesNothing(t *testing.T) {
	d, err := demo.Start(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, account := range d.Sandbox.Demo() {
		if err := errors.Join(d.Login(t.Context(), account.Name), d.Manager.Check(t.Context(), account.Name)); err != nil {
			t.Errorf("%s: %v", account.Name, err)
		}
	}
	if err := d.Close(); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(d.Manager.Dir()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the profile is still there: %v", err)
	}
}
