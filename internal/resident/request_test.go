package resident

import (
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func (d *desktop) hasCopied(name string) {
	d.Helper()
	if c, err := d.Manager.Token(d.Context(), name); err != nil || c.Token != d.clipboard.text() {
		d.Errorf("the clipboard has %q, and not the token of %s; %v", d.clipboard.text(), name, err)
	}
}

func TestARequestCopiesForTheNamedAccountOrTheLastOne(t *testing.T) {
	d := start(t)
	if err := d.Manager.Set(t.Context(), "shop-admin", flows.Settings{"production": "true"}); err != nil {
		t.Fatal(err)
	}
	d.item("^Orchard shop admin · PRODUCTION – Log in$")
	for _, step := range []struct{ asked, want, said string }{
		{"shop-buyer", "shop-buyer", "Orchard shop buyer: Copied the token."},
		{"shop-admin", "shop-admin", "PRODUCTION: Orchard shop admin: Copied the token."},
		{"", "shop-admin", "PRODUCTION: Orchard shop admin: Copied the token."},
	} {
		d.requests <- CopyRequest + step.asked
		d.hears(step.said)
		d.hasCopied(step.want)
	}
	if err := d.Login(t.Context(), "obp"); err != nil {
		t.Fatal(err)
	}
	d.item("Larkspur.*Copy signed headers")
	d.requests <- CopyRequest + "obp"
	d.hears("for one request")
	if !strings.HasPrefix(d.clipboard.text(), "Authorization: OAuth ") {
		t.Errorf("the clipboard has %q", d.clipboard.text())
	}
}

func TestARequestThatCannotCopySaysSoAndOpensNoBrowser(t *testing.T) {
	for name, said := range map[string]string{"sensaru": "Harbour Estates staging: Logged out.", "": "Choose an account"} {
		d := start(t)
		d.hasOpenGL.Store(true)
		d.item("Harbour.* – Log in$")
		d.requests <- CopyRequest + name
		d.hears("Not copied", said)
		d.openedWindow()
		if account, _ := d.Manager.Account(t.Context(), "sensaru"); account.Prompt != nil || d.clipboard.text() != "" {
			t.Errorf("a login has begun, or the clipboard has %q", d.clipboard.text())
		}
	}
}
