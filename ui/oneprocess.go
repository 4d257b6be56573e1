package ui

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/platform/tray"
)

// The types here give an [App]'s resident a desktop made of Fyne and a [Desktop].

// A trayHost is the part of desktop.App that draws a tray.
type trayHost interface {
	SetSystemTrayMenu(*fyne.Menu)
	SetSystemTrayIcon(fyne.Resource)
}

// A fyneTray leaves the times out of its labels, since Fyne rebuilds a menu whole, under the user's hand.
type fyneTray struct {
	app   *App
	host  trayHost // nil where there can be no tray
	items []tray.Item
	menu  fyne.Menu // always this one: Fyne puts the first it was given back once the tray is up
	icon  tray.Icon
}

func newFyneTray(a *App) *fyneTray {
	t := &fyneTray{app: a}
	if host, ok := a.fyne.(trayHost); ok && a.options.Desktop.AllowsTray() {
		t.host = host
		host.SetSystemTrayMenu(&t.menu)                  // Fyne starts a tray only before it runs
		for _, w := range a.fyne.Driver().AllWindows() { // the unseen one through which macOS asks a tray app to quit
			w.SetCloseIntercept(a.stop)
		}
	}
	return t
}

func (t *fyneTray) Show(icon tray.Icon, items []tray.Item) {
	if t.host == nil {
		return
	}
	t.app.post(func() {
		if !readAlike(items, t.items) {
			t.items, t.menu.Items = items, menuItems(items)
			t.menu.Items[len(items)-1].IsQuit = true // or Fyne adds a Quit of its own
			t.host.SetSystemTrayMenu(&t.menu)
		}
		if icon != t.icon {
			t.icon = icon
			t.host.SetSystemTrayIcon(fyne.NewStaticResource("tray.png", icon.PNG()))
		}
	})
}

func steadyLabel(item tray.Item) string { return cmp.Or(item.Steady, item.Label) }

func readAlike(a, b []tray.Item) bool {
	return slices.EqualFunc(a, b, func(a, b tray.Item) bool {
		return steadyLabel(a) == steadyLabel(b) && a.Subject == b.Subject && readAlike(a.Children, b.Children)
	})
}

func menuItems(items []tray.Item) []*fyne.MenuItem {
	menu := make([]*fyne.MenuItem, len(items))
	for i, item := range items {
		menu[i] = &fyne.MenuItem{Label: tray.Text(steadyLabel(item)), Action: item.Click, IsSeparator: item.IsSeparator(), Disabled: item.IsHeading()}
		if item.Children != nil {
			menu[i].ChildMenu = fyne.NewMenu("", menuItems(item.Children)...)
		}
	}
	return menu
}

// watchPanel asks again and again, since a [Desktop] does not say when its tray comes or goes.
func watchPanel(ctx context.Context, desktop Desktop) <-chan bool {
	const askAgain = 2 * time.Second
	changes := make(chan bool)
	go func() {
		for had := false; ctx.Err() == nil; time.Sleep(askAgain) {
			if has := desktop.HasTray(); has != had {
				select {
				case changes <- has:
					had = has
				case <-ctx.Done():
				}
			}
		}
	}()
	return changes
}

type fyneClipboard struct {
	app       *App
	text      string
	byDesktop bool
}

func (c *fyneClipboard) Copy(text string, _ bool) error {
	if c.text, c.byDesktop = text, c.app.options.Desktop.Copy(text); c.byDesktop {
		return nil
	}
	return c.onThread(func(clipboard fyne.Clipboard) { clipboard.SetContent(text) })
}

func (c *fyneClipboard) Clear() error {
	text := c.text
	if c.byDesktop {
		c.app.options.Desktop.Uncopy(text)
		return nil
	}
	return c.onThread(func(clipboard fyne.Clipboard) {
		if clipboard.Content() == text {
			clipboard.SetContent("")
		}
	})
}

func (c *fyneClipboard) onThread(use func(fyne.Clipboard)) error {
	done := make(chan struct{})
	c.app.post(func() {
		use(c.app.fyne.Clipboard())
		close(done)
	})
	select {
	case <-done:
		return nil
	case <-c.app.fyneGone:
		return errors.New("the app has quit")
	}
}

type fyneNotifier struct{ app *App }

func (n fyneNotifier) send(title, text string) {
	n.app.fyne.SendNotification(fyne.NewNotification(title, text))
}

func (n fyneNotifier) Show(title, text string) error {
	n.send(title, text)
	return nil
}

func (n fyneNotifier) Confirm(title, text string) error {
	if !n.app.options.Desktop.Confirm(title, text) {
		n.send(title, text)
	}
	return nil
}

// Report shows only news, since Fyne can neither change a notification nor take it back.
func (n fyneNotifier) Report(title, text string, isNews bool) error {
	if isNews {
		n.send(title, text)
	}
	return nil
}

func (fyneNotifier) Withdraw() error       { return nil }
func (fyneNotifier) Lost() <-chan struct{} { return nil }
