package flows_test

import (
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestAFingerprintIsReadAsToolsAndBrowsersShowIt(t *testing.T) {
	const stored = "E3:B0:C4:42:98:FC:1C:14:9A:FB:F4:C8:99:6F:B9:24:27:AE:41:E4:64:9B:93:4C:A4:95:99:1B:78:52:B8:55"
	const bare = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
	field := flows.Field{Key: "trusted_certificate", Type: flows.Fingerprints}
	for typed, want := range map[string]string{
		"":                                   "",
		stored:                               stored + "\n",
		"\u200e" + bare + "\r\n":             stored + "\n",
		"sha256 Fingerprint=" + stored:       stored + "\n",
		"\t SHA256: " + stored:               stored + "\n",
		strings.ReplaceAll(stored, ":", " "): stored + "\n",
		`["` + bare + `", "` + stored + `"]`: stored + "\n",
		bare + "," + strings.Repeat("0", 64): stored + "\n" + strings.Repeat("00:", 31) + "00\n",
	} {
		if got, problem := field.Accept(typed); got != want || problem != nil {
			t.Errorf("%q gives %q, %v", typed, got, problem)
		}
	}
	for _, typed := range []string{"*", "true", bare[:40], bare + "00", bare[:63] + "g", bare + ",all"} {
		if _, problem := field.Accept(typed); problem == nil || !strings.Contains(problem.Error(), "not a SHA-256 fingerprint") {
			t.Errorf("%q gives %v", typed, problem)
		}
	}
}
