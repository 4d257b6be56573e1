package present_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/present"
)

// combined makes every label that has one choice of each part.
func combined(separator string, parts ...[]string) []string {
	labels := parts[0]
	for _, choices := range parts[1:] {
		var longer []string
		for _, label := range labels {
			for _, choice := range choices {
				longer = append(longer, label+separator+choice)
			}
		}
		labels = longer
	}
	return labels
}

func TestAShortLabelKeepsWhatDiffersFromItsNeighbours(t *testing.T) {
	const label = "Orders Management Service - admin - production"
	roles, places := []string{"admin", "buyer"}, []string{"production", "staging"}
	orders := combined(" - ", []string{"Orders Management Service"}, roles, places)
	for _, c := range []struct {
		text       string
		neighbours []string
		length     int
		want       string
	}{
		{label, orders, 46, label},
		{label, orders, 44, "Orders Management… admin - production"},
		{label, orders, 30, "Orders… admin - production"},
		{label, orders, 20, "…admin - production"},
		{label, orders, 14, "…admin - prod…"},
		{label, append(orders, "Billing"), 22, "Orders… admin - prod…"},
		{"Customer Billing Platform - read-only auditor - staging", []string{"Customer Billing Platform - admin - staging", "Shop"},
			36, "Customer… read-only auditor…"},
		{label, nil, 30, "Orders Management… production"},
		{label + " (copy)", []string{label}, 20, "Orders… (copy)"},
		{"orders-management-admin-eu-west", []string{"orders-management-buyer-eu-west"}, 16, "orders…admin…"},
		{"buyer@example.com", []string{"admin@example.com"}, 10, "buyer…"},
		{"注文管理サービスの管理者の本番環境アカウント", []string{"注文管理サービスの購入者の本番環境アカウント"}, 12, "…ビスの管理者の…"},
		{"", orders, 0, ""},
	} {
		if got := present.Shorten(c.text, c.neighbours, c.length); got != c.want {
			t.Errorf("%q in %d characters is %q, want %q", c.text, c.length, got, c.want)
		}
	}
}

func TestSimilarLabelsStayDistinctWhenShortened(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		parts := [][]string{
			{"Société Générale d’Équipement de Zürich"},
			{"Orders Management Service", "Orders Reporting Service"},
			{"administrator", "admin", "buyer 1", "buyer 12"},
			{"production", "preproduction", "staging"},
		}
		random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		labels := combined([]string{" - ", " ", "/", "_"}[random.IntN(4)], parts...)
		labels = slices.DeleteFunc(labels, func(string) bool { return random.IntN(3) == 0 })
		length := 30 + random.IntN(20)
		shown := map[string]string{}
		for _, label := range labels {
			short := present.Shorten(label, labels, length)
			if shown[short] != "" || !utf8.ValidString(short) || utf8.RuneCountInString(short) > length {
				t.Fatalf("in %d characters, %q becomes %q; so does %q", length, label, short, shown[short])
			}
			shown[short] = label
		}
	}
}

func TestAHugeLabelHasFewShortenings(t *testing.T) {
	if forms := present.Shortenings(strings.Repeat("a ", 30_000), []string{"b"}); len(forms) > 300 {
		t.Errorf("it has %d", len(forms))
	}
}

func TestAccountsWithOneLabelAreToldApartByGroupOrName(t *testing.T) {
	in := func(group, name, label string) *accounts.Account {
		return &accounts.Account{Name: name, Label: label, Settings: flows.Settings{"group": group}}
	}
	got := present.Names([]*accounts.Account{
		in("Live", "a", "admin"), in("Test", "b", "admin"), in("Test", "c", "admin"), in("Test", "d", "buyer"),
	})
	if want := []string{"admin (Live)", "admin (b)", "admin (c)", "buyer"}; !slices.Equal(got, want) {
		t.Errorf("the names are %q, want %q", got, want)
	}
}

func TestTheMarkForProductionIsTheLastThingThatANameLoses(t *testing.T) {
	role := func(name string) *accounts.Account {
		return &accounts.Account{Label: "Orders Management Service - " + name + " - live", Settings: flows.Settings{"production": "true"}}
	}
	forms := present.MarkedNames([]*accounts.Account{role("admin"), role("buyer")})[0]
	for length, want := range map[int]string{21: "…admin… · PRODUCTION", 12: "…admin…"} {
		if got := present.Fitting(forms, length); got != want {
			t.Errorf("in %d characters it is %q", length, got)
		}
	}
}
