package ui

import (
	"reflect"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/assets"
)

// flashTime is how long the tray icon shows a tick after a copy.
const flashTime = 1500 * time.Millisecond

// A trayHost is the part of desktop.App that the tray uses.
type trayHost interface {
	SetSystemTrayMenu(*fyne.Menu)
	SetSystemTrayIcon(fyne.Resource)
}

var (
	calmIcon      = fyne.NewStaticResource("tray.png", assets.Tray)
	attentionIcon = fyne.NewStaticResource("tray-attention.png", assets.TrayAttention)
	copiedIcon    = fyne.NewStaticResource("tray-copied.png", assets.TrayCopied)
)

// The tray shows the menu that [trayItems] describes. Fyne rebuilds a menu whole, which closes it
// under the user's hand, so that is done only when the description has changed.
type tray struct {
	host    trayHost // nil where there can be no tray
	app     *App
	items   []trayItem
	menu    fyne.Menu // always this one: Fyne puts the first it was given back once the tray is up
	icon    fyne.Resource
	flashes int // that have not ended yet
}

func (t *tray) update() {
	if t.host == nil {
		return
	}
	var snapshot accounts.Snapshot // one that is still loading would only cost a rebuild
	if t.app.snapshot.Loaded {
		snapshot = t.app.snapshot
	}
	items, attention := trayItems(snapshot, t.app.prefs, t.app.m.Now())
	if !reflect.DeepEqual(items, t.items) {
		t.items, t.menu.Items = items, t.menuItems(items)
		t.host.SetSystemTrayMenu(&t.menu)
	}
	icon := calmIcon
	if t.flashes > 0 {
		icon = copiedIcon
	} else if attention {
		icon = attentionIcon
	}
	if icon != t.icon {
		t.icon = icon
		t.host.SetSystemTrayIcon(icon)
	}
}

func (t *tray) flash() {
	t.flashes++
	t.update()
	time.AfterFunc(flashTime, func() {
		t.app.post(func() {
			t.flashes--
			t.update()
		})
	})
}

func (t *tray) menuItems(items []trayItem) []*fyne.MenuItem {
	menu := make([]*fyne.MenuItem, len(items))
	for i, item := range items {
		menu[i] = &fyne.MenuItem{
			Label: menuText(item.label), Action: func() { t.onClick(item) },
			IsSeparator: item.role == separatorRole, Disabled: item.role == headingRole, IsQuit: item.role == quitRole,
		}
		if item.children != nil {
			menu[i].ChildMenu, menu[i].Action = fyne.NewMenu("", t.menuItems(item.children)...), nil
		}
	}
	return menu
}

func (t *tray) onClick(item trayItem) {
	a := t.app
	switch account, _ := find(a.snapshot, item.account); item.role {
	case showRole:
		a.show()
		if item.account != "" {
			a.window.reveal(item.account)
		}
	case copyRole:
		either(account.Traits.PerRequest, a.copyHeaders, a.copyToken)(account)
	case loginRole:
		a.login(account)
	case refreshRole:
		a.refreshAll()
	case quitRole:
		a.quit()
	}
}
