package prefs

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestAMistakeLeavesTheLastGoodValues(t *testing.T) {
	for mistake, want := range map[string]string{
		"gateway_port = 5001\npinned = ['a'\n":  "not valid TOML",
		"gateway_prot = 5000\npinned = ['a']\n": "did you mean gateway_port?",
		"gateway_port = 5000\npined = ['a']\n":  "did you mean pinned?",
	} {
		dir := profileWith(t, "Gateway_Port = 5000\npinned = ['a']\nof_a_later_release = 1\npinned_2 = []\n")
		KeepAsGood(dir)
		if err := os.WriteFile(path(dir), []byte(mistake), 0o600); err != nil {
			t.Fatal(err)
		}
		KeepAsGood(dir)
		p, err := Read(dir)
		if !strings.Contains(fmt.Sprint(err), want) || p.GatewayPort != 5000 || !slices.Equal(p.Pinned, []string{"a"}) {
			t.Errorf("%q: got %+v, %v", mistake, p, err)
		}
	}
}
