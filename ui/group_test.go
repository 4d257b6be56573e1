package ui

import (
	"image"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// newTester has two roles in two environments in the group Orders, and one other account.
func newTester(t *testing.T) *user {
	u := newUser(t, "renteon")
	for _, role := range []string{"admin", "buyer"} {
		for _, place := range []string{"production", "staging"} {
			account := u.box.Account("shop-" + role)
			account.Name = role + "-" + place
			account.Label = "Orders Management Service Europe - " + role + " - " + place
			account.Settings["group"] = "Orders"
			account.Settings["production"] = either(place == "production", "true", "")
			u.must(u.other.Add(t.Context(), account))
		}
	}
	return u
}

// row returns the row of an account, or of the heading with that title.
func (u *user) row(name string) *accountRow {
	u.Helper()
	s := u.window().home.sidebar
	i := slices.IndexFunc(s.lines, func(l line) bool { return l.name() == name || l.account == nil && l.group.Title == name })
	if s.rows[i] == nil {
		u.Fatalf("no row shows %s:\n%s", name, u.screen())
	}
	return s.rows[i]
}

func (u *user) rightClicks(name string) { u.row(name).TappedSecondary(&fyne.PointEvent{}) }

func TestARowShowsWhatDiffersWhoIsLoggedInAndProduction(t *testing.T) {
	u := newTester(t)
	u.must(u.other.Login(t.Context(), "buyer-production"))
	u.start(Options{}).window().reveal("buyer-production")
	row := u.row("buyer-production")
	if name := row.name.Shown(); !strings.HasSuffix(name, "… buyer - production") || !strings.Contains(row.status.Shown(), "buyer") {
		t.Errorf("the row reads %q, %q", name, row.status.Shown())
	}
	if !row.production.Visible() || u.row("buyer-staging").production.Visible() || !u.window().home.detail.production.Visible() {
		t.Error("the wrong things are marked as production")
	}
	u.presses(fyne.KeyReturn)
	u.sees("PRODUCTION: Orders Management… buyer - production: Copied the token.")

	for range 4 {
		u.shortcut(ctrlShift, fyne.KeyPeriod)
	}
	if name := row.name.Shown(); name != "Orders Management Service Europe - buyer - production" {
		t.Errorf("in the wider list the row reads %q", name)
	}
}

func TestGroupsFoldByKeyAndClickAndASearchLooksInside(t *testing.T) {
	u := newTester(t).start(Options{})
	u.presses(fyne.KeyLeft)
	u.sees("A group of 4 accounts", "Logged out: 4", "admin - staging")
	u.presses(fyne.KeyLeft)
	u.doesNotSee("admin - staging")
	u.presses(fyne.KeyDown, fyne.KeyUp, fyne.KeyRight)
	u.sees("admin - staging")
	test.Tap(u.row("Orders"))
	u.doesNotSee("admin - staging")

	u.types("orders buyer stag")
	u.sees("1 of 4")
	u.presses(fyne.KeyEscape)
	if got := u.window().home.sidebar.selected; got != "buyer-staging" {
		t.Errorf("after the search, %q is selected", got)
	}
	u.shortcut(ctrl, fyne.KeyG)
	u.doesNotSee("admin - staging", "Coastline")
	u.window().reveal("renteon")
	u.sees("Coastline")
	u.doesNotSee("admin - staging")
}

func TestAGroupLogsInRefreshesExportsAndLogsOutAlone(t *testing.T) {
	u := newTester(t)
	u.must(u.other.Login(t.Context(), "renteon"))
	u.start(Options{})
	u.rightClicks("Orders")
	u.picks("Log in to 4 accounts")
	u.sees("Logged in to 4 of 4 accounts.")

	u.presses(fyne.KeyLeft, fyne.KeyF10)
	u.picks("Refresh 4 accounts")
	u.sees("Refreshed 4 logins.")

	u.taps("Export 4 accounts…")
	u.doesNotSee("Coastline")
	u.types("staging")
	path := filepath.Join(t.TempDir(), "orders.toml")
	u.window().showing.(*exporter).path.SetText(path)
	u.taps("Export 2 accounts")
	u.sees("Exported 2 accounts")
	file, _ := os.ReadFile(path)
	if strings.Count(string(file), `group = "Orders"`) != 2 || strings.Contains(string(file), "production") {
		t.Errorf("the file is\n%s", file)
	}

	u.taps("Log out of 4 accounts…")
	u.taps("Log out")
	u.sees("Logged out of 4 accounts.", "Logged out: 4")
	if u.status("renteon") != accounts.Ready || u.box.Grants("renteon", "refresh_token") != 0 {
		t.Error("an account outside the group was touched")
	}
}

func TestARightClickSelectsTheAccountAndHasItsMenu(t *testing.T) {
	u := newTester(t).start(Options{})
	u.rightClicks("buyer-staging")
	u.picks("Log in")
	u.awaitStatus("buyer-staging", accounts.Ready)
	if got := u.window().home.sidebar.selected; got != "buyer-staging" {
		t.Errorf("%q is selected", got)
	}
}

func TestTheWindowOpensAsItWasLeft(t *testing.T) {
	u := newTester(t).start(Options{})
	u.window().Resize(fyne.NewSize(1100, 700))
	u.shortcut(ctrlShift, fyne.KeyPeriod)
	test.Tap(u.row("Renteon"))
	test.Tap(u.row("buyer-staging"))
	u.closes()
	want := prefs.View{Width: 1100, Height: 700, ListWidth: 360, Selected: "buyer-staging", Folded: []string{"renteon"}}
	u.until("the view is stored", func() bool {
		stored, _ := prefs.Read(u.options.Dir)
		return reflect.DeepEqual(stored.View, want)
	})
	u.opens()
	u.sees("admin - staging")
	u.doesNotSee("Coastline")
	s := u.window().home.sidebar
	if size := u.window().Canvas().Size(); size != fyne.NewSize(1100, 700) || s.box.Size().Width != 360 || s.selected != want.Selected {
		t.Errorf("the window is %v, the list %v, and %q is selected", size, s.box.Size(), s.selected)
	}
}

func TestAViewThatMakesNoSenseGivesTheUsualOne(t *testing.T) {
	u := newTester(t)
	nonsense := "window_width = 99999\nwindow_height = -1\nlist_width = -5\nselected = \"gone\"\nfolded = [\"gone\"]\n"
	u.must(os.WriteFile(filepath.Join(u.options.Dir, "preferences.toml"), []byte(nonsense), 0o600))
	s := u.start(Options{}).window().home.sidebar
	if size := u.window().Canvas().Size(); size != usualWindow || s.box.Size().Width != leastListWidth || s.selected != "admin-production" {
		t.Errorf("the window is %v, the list %v, and %q is selected", size, s.box.Size(), s.selected)
	}
}

func TestAfterASecondLaunchTypingReplacesTheSearch(t *testing.T) {
	u := newTester(t).start(Options{})
	u.types("admin")
	shows := u.app.client.shows
	u.raised <- struct{}{}
	u.until("the window is raised", func() bool { return u.app.client.shows > shows })
	u.types("buyer")
	if got := u.window().home.sidebar.search.Text; got != "buyer" {
		t.Errorf("the search is %q", got)
	}
}

// Fyne redraws only what is on show when the theme changes. Setting the theme once more must then change nothing.
func TestASearchThatWasSelectedAndClearedKeepsTheNextFirstLetter(t *testing.T) {
	u := newTester(t).start(Options{})
	u.types("admin")
	u.shortcut(ctrl, fyne.KeyF)
	u.presses(fyne.KeyEscape)
	u.shortcut(ctrl, fyne.KeyF)
	u.types("buyer")
	if got := u.window().home.sidebar.search.Text; got != "buyer" {
		t.Errorf("the search is %q", got)
	}
}

func TestEveryTabFollowsAThemeThatChangedWhileItWasOutOfSight(t *testing.T) {
	u := loggedIn(t, "wallee")
	u.must(u.other.Manager.Set(t.Context(), "wallee", flows.Settings{"production": "true"}))
	u.sees("PRODUCTION")
	u.shortcut(ctrl, fyne.KeyK)
	u.sees("accepts")
	w := u.window()
	for i := range tabTitles {
		w.onTab(tab(i))
	}
	w.onTab(activityTab)
	u.sees("GET")
	w.onSettings()
	link.SetTheme.Send(u.app.client.conn, prefs.LightTheme) // the test driver starts dark
	u.until("the theme changes", func() bool { return u.app.client.Prefs.Theme == prefs.LightTheme })
	w.leave(w.showing)
	w.toast.box.Hide()
	var pictures []image.Image
	for i := range tabTitles {
		w.onTab(tab(i))
		pictures = append(pictures, w.Canvas().Capture())
	}
	for i, title := range tabTitles {
		w.onTab(tab(i))
		u.fyne.Settings().SetTheme(kit.NewTheme(prefs.LightTheme))
		if !reflect.DeepEqual(pictures[i], w.Canvas().Capture()) {
			t.Errorf("with the %s tab, something kept the old theme", title)
		}
	}
}
