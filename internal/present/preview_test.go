package present

import (
	"slices"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func TestAPreviewHasALineForEachCertificateToTrust(t *testing.T) {
	got := Preview(accounts.Preview{Local: []flows.Pair{{Name: "trusted_certificate", Value: "AA:AA\nBB:BB\n"}}})
	const lead = "wants to trust a certificate whatever its name, issuer or date: trusted_certificate = "
	if !slices.Equal(got, []string{lead + "AA:AA", lead + "BB:BB"}) {
		t.Errorf("got %q", got)
	}
}
