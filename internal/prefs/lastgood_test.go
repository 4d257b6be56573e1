package prefs

import (
	"os"
	"slices"
	"testing"
)

func TestAMistakeLeavesTheLastGoodValues(t *testing.T) {
	dir := profileWith(t, "gateway_port = 5000\npinned = ['a']\n")
	KeepAsGood(dir)
	if err := os.WriteFile(path(dir), []byte("gateway_port = 5001\npinned = ['a'\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	KeepAsGood(dir)
	p, err := Read(dir)
	if err == nil || p.GatewayPort != 5000 || !slices.Equal(p.Pinned, []string{"a"}) {
		t.Errorf("got %+v, %v", p, err)
	}
}
