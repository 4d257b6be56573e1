package resident

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

// manyAccounts are logged in, have long labels that differ only in the middle, and take turns among the groups.
func manyAccounts(n, groups int) accounts.Snapshot {
	snapshot := accounts.Snapshot{Loaded: true}
	for i := range n {
		snapshot.Accounts = append(snapshot.Accounts, accounts.Account{
			Name:     fmt.Sprintf("account-%04d", i),
			Label:    fmt.Sprintf("Orders Management Service Europe - role%04d - staging cluster number two", i),
			Settings: flows.Settings{"group": fmt.Sprintf("Team %03d", i%groups)},
			Status:   accounts.Ready, HasLogin: true, Identity: flows.Identity{User: "ann"},
		})
	}
	return snapshot
}

func menuOf(snapshot accounts.Snapshot, p prefs.Prefs) []tray.Item {
	items, _ := menu{snapshot: snapshot, shortName: present.ShortNames(snapshot), prefs: p, now: time.Now()}.items()
	return items
}

// accountItems fails if a submenu is long, or has one of its own.
func accountItems(t *testing.T, top []tray.Item) (found []tray.Item) {
	t.Helper()
	for _, item := range top {
		if len(item.Children) > 26 || slices.ContainsFunc(item.Children, func(child tray.Item) bool { return child.Children != nil }) {
			t.Errorf("%s has %d items, or a submenu", item.Label, len(item.Children))
		}
		found = append(append(found, item), item.Children...)
	}
	return slices.DeleteFunc(found, func(item tray.Item) bool { return !strings.Contains(item.Label, " – ") })
}

func TestEveryAccountIsAtMostTwoLevelsDeepAndSaysWhichItIs(t *testing.T) {
	for _, c := range []struct{ accounts, groups int }{{12, 3}, {13, 1}, {100, 1}, {100, 3}, {100, 10}, {100, 100}, {250, 2}} {
		items := accountItems(t, menuOf(manyAccounts(c.accounts, c.groups), prefs.Prefs{}))
		if len(items) != c.accounts {
			t.Errorf("%v: the menu has %d accounts", c, len(items))
		}
		for _, item := range items {
			role := "role" + strings.TrimPrefix(item.Subject, "account-")
			isAlone := c.accounts == c.groups // its submenu's title says which it is
			if !isAlone && !strings.Contains(item.Label, role) || !strings.Contains(item.Label, " · ann") {
				t.Errorf("%v: %s is shown as %q", c, item.Subject, item.Label)
			}
		}
	}
}

func TestAThousandAccountsMakeABoundedMenuThatLeadsToTheWindow(t *testing.T) {
	for groups, want := range map[int]string{5: "175 more in the window…", 200: "150 more groups in the window…"} {
		top := menuOf(manyAccounts(1000, groups), prefs.Prefs{})
		if n := len(accountItems(t, top)); n > 250 {
			t.Errorf("%d groups: the menu has %d accounts", groups, n)
		}
		if !strings.Contains(fmt.Sprint(top), want) {
			t.Errorf("%d groups: no item says %q", groups, want)
		}
	}
}

func TestPinnedAndRecentComeFirstAndAreToldFromAllOthers(t *testing.T) {
	snapshot := manyAccounts(40, 40)
	snapshot.Accounts[7].Settings["production"] = "true"
	snapshot.Accounts[8].Label = "admin"
	snapshot.Accounts[9].Label = "admin"
	top := menuOf(snapshot, prefs.Prefs{Pinned: []string{"account-0007"}, Recent: []string{"account-0008", "account-0007"}})
	var got []string
	for _, item := range top[2:10] {
		got = append(got, item.Label)
	}
	want := []string{
		"Pinned", "Orders Management Service… role0007… two · PRODUCTION · ann – Copy token", "",
		"Recent", "admin (Team 008) · ann – Copy token", "", "All accounts", "Team 000 (1)",
	}
	if !slices.Equal(got, want) || !top[3].Marked || top[6].Marked {
		t.Errorf("the menu has %q, want %q with only the first account marked", got, want)
	}
}

func BenchmarkMenu(b *testing.B) {
	for _, n := range []int{100, 1000} {
		snapshot := manyAccounts(n, 5)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				menuOf(snapshot, prefs.Prefs{Recent: []string{"account-0001", "account-0002"}})
			}
		})
	}
}
