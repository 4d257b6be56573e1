package present_test

import (
	"fmt"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/present"
)

func listed(provider, label string, settings flows.Settings) accounts.Account {
	found, _ := catalog.Find(provider) // an unknown one stands for a file that cannot be read
	return accounts.Account{Name: label, Label: label, Provider: found, Settings: settings}
}

func TestProductionIsSetOrFollowsSensarusEnvironment(t *testing.T) {
	for _, c := range []struct {
		provider string
		settings flows.Settings
		want     bool
	}{
		{"oauth2", nil, false},
		{"oauth2", flows.Settings{"production": "true"}, true},
		{"sensaru", nil, true},
		{"sensaru", flows.Settings{"environment": "production"}, true},
		{"sensaru", flows.Settings{"production": "false"}, false},
		{"sensaru", flows.Settings{"environment": "staging"}, false},
		{"sensaru", flows.Settings{"environment": "staging", "production": "true"}, true},
		{"unknown", nil, false},
	} {
		if got := present.IsProduction(listed(c.provider, "Orders production", c.settings)); got != c.want {
			t.Errorf("%s with %v: production is %v", c.provider, c.settings, got)
		}
	}
}

func TestOwnGroupsComeFirstWhateverTheirCaseOrProvider(t *testing.T) {
	var got string
	for _, g := range present.Groups([]accounts.Account{
		listed("unknown", "broken", nil),
		listed("oauth2", "robot", flows.Settings{"preset": "github"}),
		listed("sensaru", "house", nil),
		listed("oauth2", "buyer", flows.Settings{"group": "Orders"}),
		listed("apikey", "admin", flows.Settings{"group": "orders"}),
		listed("oauth2", "clerk", flows.Settings{"group": "Ämter"}),
	}) {
		got += g.Title + ":"
		for _, a := range g.Accounts {
			got += fmt.Sprint(a.Label, " ")
		}
	}
	if want := "Ämter:clerk Orders:admin buyer Sensaru Cloud:house GitHub:robot Unreadable:broken "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
