package account

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

func TestANewSettingChangesTheDigestOnlyOnceItIsSet(t *testing.T) {
	before, after := oauth2.Provider(), oauth2.Provider()
	after.Fields = append(after.Fields, flows.Field{Key: "added", Type: flows.Choice, Choices: []string{"usual", "other"}})
	stored := digestOfSettings(before, before.Effective(nil))
	for value, wantSame := range map[string]bool{"": true, "usual": true, "other": false} {
		if isSame := digestOfSettings(after, after.Effective(flows.Settings{"added": value})) == stored; isSame != wantSame {
			t.Errorf("with added=%s the digest is the same: %t", value, isSame)
		}
	}
}
