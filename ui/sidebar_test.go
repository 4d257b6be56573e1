package ui

import (
	"cmp"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func TestTheListIsGroupedInTheCatalogsOrder(t *testing.T) {
	u := newUser(t, "renteon", "wallee", "sensaru").start(Options{})
	var got []string
	for _, l := range u.window().home.sidebar.lines {
		got = append(got, cmp.Or(l.name(), l.group.Title))
	}
	if want := "Sensaru Cloud, sensaru, wallee, wallee, Renteon, renteon"; strings.Join(got, ", ") != want {
		t.Errorf("the list is %q, want %s", got, want)
	}
}

func TestTypingSearchesArrowsMoveAndEnterCopies(t *testing.T) {
	u := loggedIn(t, "wallee", "obp", "renteon")
	s := u.window().home.sidebar
	for _, step := range []struct {
		key  fyne.KeyName
		want string
	}{
		{fyne.KeyUp, "wallee"}, {fyne.KeyDown, "obp"}, {fyne.KeyDown, "renteon"}, {fyne.KeyDown, "renteon"},
		{fyne.KeyUp, "obp"}, {fyne.KeyHome, "wallee"}, {fyne.KeyPageDown, "renteon"}, {fyne.KeyPageUp, "wallee"},
	} {
		if u.presses(step.key); s.selected != step.want {
			t.Fatalf("after %s, %s is selected; want %s", step.key, s.selected, step.want)
		}
	}
	u.types("CARS coast")
	u.doesNotSee("Larkspur")
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+u.copied(func() { u.presses(fyne.KeyReturn) }))

	u.types("zzz")
	u.sees("No account matches.")
	u.presses(fyne.KeyReturn, fyne.KeyDown, fyne.KeyEscape)
	u.sees("Larkspur", "Alpenrose", "Coastline")
}

func TestTwoHundredAccountsMakeFewWidgetsAndFitTheSmallestWindow(t *testing.T) {
	u := newUser(t)
	u.addMany(200)
	w := u.start(Options{}).window()
	u.presses(fyne.KeyEnd)
	u.sees("benannt 199")
	if rows := len(w.home.sidebar.rows); rows > 50 {
		t.Errorf("%d rows were made", rows)
	}
	u.shortcut(ctrl, fyne.KeyF)
	u.types("societe zurich aussergewohnlich 121")
	if got := w.home.sidebar.selected; got != "account-121" {
		t.Fatalf("searching without accents selected %q", got)
	}
	fits := func(what string) {
		if size := w.Content().MinSize(); size != smallestWindow {
			t.Errorf("%s needs %v, more than the smallest window", what, size)
		}
	}
	for tab, title := range tabTitles {
		u.shortcut(ctrl, fyne.KeyName(rune('1'+tab)))
		fits(title)
	}
	for _, open := range []func(){w.onAdd, w.onImport, w.onExport, w.onSettings} {
		open()
		fits(u.screen())
	}
}

func TestEveryButtonIsReachedByTab(t *testing.T) {
	u := loggedIn(t, "wallee")
	for tab := range tabTitles {
		u.shortcut(ctrl, fyne.KeyName(rune('1'+tab)))
		reached := map[fyne.Focusable]bool{}
		for range 60 {
			u.presses(fyne.KeyTab)
			reached[u.window().Canvas().Focused()] = true
		}
		u.walk(func(object fyne.CanvasObject) {
			if b, ok := object.(*kit.Button); ok && !reached[b] {
				t.Errorf("on %s, Tab never reaches %q", tabTitles[tab], b.Text)
			}
		})
	}
}

func TestNoTwoCommandsShareAShortcut(t *testing.T) {
	taken := map[string]string{}
	for _, menu := range newUser(t).start(Options{}).window().MainMenu().Items {
		for _, item := range menu.Items {
			if item.Shortcut == nil {
				continue
			}
			if other, clash := taken[item.Shortcut.ShortcutName()]; clash {
				t.Errorf("%s and %s have the same shortcut", other, item.Label)
			}
			taken[item.Shortcut.ShortcutName()] = item.Label
		}
	}
}

func TestTheAccountInUseStaysListedWhenItStopsMatching(t *testing.T) {
	u := newUser(t, "sensaru", "renteon").start(Options{})
	u.window().Canvas().Unfocus() // as after a click
	u.types("logged out")
	u.presses(fyne.KeyReturn)
	u.sees("Copy login link")
	if got := u.window().home.sidebar.selected; got != "sensaru" {
		t.Errorf("the selection moved to %s", got)
	}
}
