package demo_test

import (
	"errors"
	"io/fs"
	"os"
	"testing"

	"github.com/tokentray/tokentray/flows"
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

func TestTheTwoRolesShareAnAPIAndDifferInWhatTheyMayDo(t *testing.T) {
	d, err := demo.Start(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	for name, statuses := range map[string][3]int{"shop-admin": {200, 200, 204}, "shop-buyer": {200, 403, 403}} {
		if err := d.Login(t.Context(), name); err != nil {
			t.Fatal(err)
		}
		for i, request := range []flows.Request{{URL: "/orders"}, {URL: "/customers"}, {Method: "DELETE", URL: "/orders/1001"}} {
			call, _ := d.Manager.Call(t.Context(), name, request)
			if call.Reply.Status != statuses[i] {
				t.Errorf("%s gets %d for %s, want %d", name, call.Reply.Status, request.URL, statuses[i])
			}
		}
	}
}
