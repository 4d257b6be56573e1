package ui

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
)

// A panel stands in for the system's tray, below the keeper that the program runs.
type panel struct {
	menu atomic.Pointer[[]tray.Item]
	icon atomic.Int64
}

func (p *panel) Opened() <-chan struct{}  { return nil }
func (p *panel) Clicked() <-chan struct{} { return nil }
func (p *panel) IsOpen() bool             { return false }
func (p *panel) SetIcon(icon tray.Icon)   { p.icon.Store(int64(icon)) }
func (p *panel) SetMenu(menu []tray.Item) { p.menu.Store(&menu) }

func (p *panel) items() []tray.Item {
	if menu := p.menu.Load(); menu != nil {
		return *menu
	}
	return nil
}

func (u *user) seesIcon(icon tray.Icon) {
	u.Helper()
	u.until("the icon changes", func() bool { return u.panel.icon.Load() == int64(icon) })
}

// clicksTray clicks the first item of the tray menu, at any depth, that has all of the phrases.
func (u *user) clicksTray(phrases ...string) {
	u.Helper()
	var click func(tray.Item) bool
	click = func(item tray.Item) bool {
		if item.Children != nil {
			return slices.ContainsFunc(item.Children, click)
		}
		lacks := func(phrase string) bool { return !strings.Contains(item.Label, phrase) }
		if item.Click == nil || slices.ContainsFunc(phrases, lacks) {
			return false
		}
		item.Click()
		return true
	}
	u.until(fmt.Sprintf("the tray has %q", phrases), func() bool { return slices.ContainsFunc(u.panel.items(), click) })
}

func TestAFailedCopyFromTheTrayBringsUpTheReason(t *testing.T) {
	u := loggedIn(t, "sensaru")
	u.closes()
	u.box.Withdraw("sensaru")
	u.skew.Add(int64(2 * time.Hour))
	u.clicksTray("Copy token")
	u.until("the window is shown", u.hasWindow)
	u.sees("would not refresh the login", "Log in again.")
}

func TestAPinFromTheWindowAndACopyFromASubmenuAreStored(t *testing.T) {
	u := newUser(t)
	u.addMany(20)
	u.must(u.other.Login(t.Context(), "account-014"))
	u.start(Options{}).window().reveal("account-007")
	u.shortcut(ctrl, fyne.KeyP)
	u.copied(func() { u.clicksTray("014", "Copy token") })
	u.until("the pin is stored", func() bool {
		p, err := prefs.Read(u.options.Dir)
		return err == nil && slices.Equal(p.Pinned, []string{"account-007"}) && slices.Equal(p.Recent, []string{"account-014"})
	})
}
