package ui

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

const (
	ctrl      = fyne.KeyModifierShortcutDefault // Command on a Mac
	ctrlShift = ctrl | fyne.KeyModifierShift
)

// A command is an action in a menu. The zero command is a separator.
type command struct {
	caption  string
	modifier fyne.KeyModifier
	key      fyne.KeyName
	run      action
	offered  func(accounts.Account) bool // in the account's own menu; nil for always
}

func accountCommands() []command {
	valid := func(a accounts.Account) bool { return a.Status != accounts.Invalid }
	editable := func(a accounts.Account) bool { return a.Editable }
	return []command{
		{"Copy token", ctrl, fyne.KeyT, sending(link.CopyToken), func(a accounts.Account) bool { return present.Usable(a) && !a.Traits.PerRequest }},
		{"Copy headers", ctrlShift, fyne.KeyC, sending(link.CopyHeaders), present.Usable},
		{},
		{"Log in", ctrl, fyne.KeyL, (*client).login, valid},
		{present.LogInSeparately, ctrl, fyne.KeyU, (*client).loginSeparately, present.UsesBrowser},
		{"Refresh now", ctrl, fyne.KeyR, sending(link.Refresh), present.Refreshable},
		{"Check with the provider", ctrl, fyne.KeyK, sending(link.Check), func(a accounts.Account) bool { return valid(a) && a.HasLogin }},
		{"Log out", ctrlShift, fyne.KeyL, sending(link.LogOut), func(a accounts.Account) bool { return a.HasLogin }},
		{},
		{"Edit…", ctrl, fyne.KeyE, (*client).edit, editable},
		{"Fill in the blanks…", ctrl, fyne.KeyB, (*client).fillIn, func(a accounts.Account) bool { return a.Editable && len(a.Blanks) > 0 }},
		{"Duplicate…", ctrl, fyne.KeyD, (*client).duplicate, editable},
		{"Rename…", ctrlShift, fyne.KeyM, (*client).rename, nil},
		{pinCaption, ctrl, fyne.KeyP, sending(link.TogglePin), nil},
		{"Open settings file", ctrlShift, fyne.KeyE, sending(link.OpenSettingsFile), nil},
		{"Copy diagnostics", ctrlShift, fyne.KeyD, sending(link.CopyDiagnostics), nil},
		{},
		{"Remove…", ctrlShift, fyne.KeyDelete, (*client).remove, nil},
	}
}

const pinCaption = "Pin to the tray menu"

// accountMenu has the commands that make sense for an account as it is now.
func (a *client) accountMenu(account accounts.Account) []*fyne.MenuItem {
	var items []*fyne.MenuItem
	for _, c := range accountCommands() {
		switch {
		case c.run == nil && len(items) > 0 && !items[len(items)-1].IsSeparator:
			items = append(items, fyne.NewMenuItemSeparator())
		case c.run != nil && (c.offered == nil || c.offered(account)):
			item := fyne.NewMenuItem(c.caption, func() { c.run(a, account) })
			item.Shortcut = &desktop.CustomShortcut{Modifier: c.modifier, KeyName: c.key}
			item.Checked = c.caption == pinCaption && slices.Contains(a.Prefs.Pinned, account.Name)
			items = append(items, item)
		}
	}
	return items
}

// mainMenu has every command, because Fyne looks for a shortcut there before it gives the key to
// whichever control has the focus.
func (w *window) mainMenu() *fyne.MainMenu {
	item := func(caption string, modifier fyne.KeyModifier, key fyne.KeyName, run func()) *fyne.MenuItem {
		item := fyne.NewMenuItem(caption, func() {
			if !w.isAsking() {
				run()
			}
		})
		if key != "" {
			item.Shortcut = &desktop.CustomShortcut{Modifier: modifier, KeyName: key}
		}
		return item
	}
	quit := item("Quit", ctrl, fyne.KeyQ, w.app.quit)
	quit.IsQuit = true
	file := fyne.NewMenu("File",
		item("Add account…", ctrl, fyne.KeyN, w.onAdd),
		item("Add from a curl command…", ctrlShift, fyne.KeyN, w.onAddFromCurl),
		item("Import…", ctrl, fyne.KeyO, w.onImport),
		item("Export…", ctrlShift, fyne.KeyS, w.onExport),
		fyne.NewMenuItemSeparator(),
		item("Log in to all", ctrlShift, fyne.KeyA, func() { w.app.send(link.LogInToAll, "") }),
		item("Refresh all", ctrlShift, fyne.KeyR, func() { w.app.send(link.RefreshAll, "") }),
		item("Settings…", ctrl, fyne.KeyComma, w.onSettings),
		fyne.NewMenuItemSeparator(),
		item("Close window", ctrl, fyne.KeyW, w.app.onClose),
		quit,
	)
	account := fyne.NewMenu("Account")
	for _, c := range accountCommands() {
		next := fyne.NewMenuItemSeparator()
		if c.run != nil {
			next = item(c.caption, c.modifier, c.key, func() { w.onSelected(c.run) })
		}
		account.Items = append(account.Items, next)
	}
	view := fyne.NewMenu("View",
		item("Search", ctrl, fyne.KeyF, w.onSearch),
		item(foldAllCaption, ctrl, fyne.KeyG, w.whileAtHome(func(h *home) { h.sidebar.foldAll() })),
		item("Widen the list", ctrlShift, fyne.KeyPeriod, w.whileAtHome(func(h *home) { h.split.Widen(listWidthStep) })),
		item("Narrow the list", ctrlShift, fyne.KeyComma, w.whileAtHome(func(h *home) { h.split.Widen(-listWidthStep) })),
		fyne.NewMenuItemSeparator(),
	)
	for t, title := range tabTitles {
		view.Items = append(view.Items, item(title, ctrl, fyne.KeyName(rune('1'+t)), func() { w.onTabKey(tab(t)) }))
	}
	view.Items = append(view.Items,
		fyne.NewMenuItemSeparator(),
		item("Send the request", ctrl, fyne.KeyReturn, w.inRequestTab((*requestPane).onSend)),
		item("Send as…", ctrlShift, fyne.KeyReturn, w.inRequestTab((*requestPane).onSendAs)),
		item("Find in the reply", ctrlShift, fyne.KeyF, w.inRequestTab((*requestPane).onFind)),
		fyne.NewMenuItemSeparator(),
		item("Decode a token…", ctrlShift, fyne.KeyT, func() { w.openDecoder("") }),
	)
	help := fyne.NewMenu("Help",
		item("Guide", 0, "", func() { w.onHelp(guideTopic) }),
		item("Troubleshooting", 0, "", func() { w.onHelp(troubleshootingTopic) }),
		item("Keys", 0, "", func() { w.onHelp(keysTopic) }),
		fyne.NewMenuItemSeparator(),
		item("Open the log", 0, "", w.onOpenLog),
		item("About TokenTray", 0, "", w.onAbout),
	)
	return fyne.NewMainMenu(file, w.editMenu(), account, view, help)
}

// editMenu takes the keys for cutting and copying from Fyne, so that the copy outlasts the window.
func (w *window) editMenu() *fyne.Menu {
	item := func(caption string, shortcut fyne.Shortcut) *fyne.MenuItem {
		return &fyne.MenuItem{Label: caption, Shortcut: shortcut, Action: func() {
			if focused, ok := w.Canvas().Focused().(fyne.Shortcutable); ok {
				focused.TypedShortcut(shortcut)
			}
		}}
	}
	clipboard := lastingClipboard{w.app}
	return fyne.NewMenu("Edit",
		item("Cut", &fyne.ShortcutCut{Clipboard: clipboard}),
		item("Copy", &fyne.ShortcutCopy{Clipboard: clipboard}),
		item("Paste", &fyne.ShortcutPaste{Clipboard: clipboard}),
	)
}

func (w *window) onSelected(run action) {
	if account, ok := w.selected(); ok {
		run(w.app, account)
	}
}

func (w *window) whileAtHome(run func(*home)) func() {
	return func() {
		if w.atHome() {
			run(w.home)
		}
	}
}

// onSearch puts the keyboard in the search field of the screen that is showing, if it has one.
func (w *window) onSearch() {
	if s, ok := w.showing.(searchable); ok {
		w.typeAnew(s.searchField())
	}
}

func (w *window) onTab(t tab) {
	if _, ok := w.selected(); ok {
		w.home.detail.choose(t)
	}
}

// onTabKey leaves the keyboard in the list, so that the arrows compare accounts. Pressed again, it goes to the URL.
func (w *window) onTabKey(t tab) {
	if t == requestTab {
		w.inRequestTab((*requestPane).goToURL)()
	} else {
		w.onTab(t)
	}
}

// inRequestTab only shows that tab if another is showing, so that nothing is sent that the user has not seen.
func (w *window) inRequestTab(act func(*requestPane)) func() {
	return func() {
		if _, ok := w.selected(); ok && w.home.detail.current == requestTab {
			act(w.home.detail.panes[requestTab].(*requestPane))
		} else {
			w.onTab(requestTab)
		}
	}
}

func (w *window) onAdd()         { openOnce(w, newPicker) }
func (w *window) onAddFromCurl() { w.importer().showCommand(true) }
func (w *window) onImport()      { w.importer() }
func (w *window) onExport()      { openOnce(w, newExporter) }
func (w *window) onSettings()    { openOnce(w, newSettings) }

// openOnce opens a page unless one of its kind is showing.
func openOnce[Page screen](w *window, newPage func(*window) Page) {
	if _, showing := w.showing.(Page); !showing {
		w.open(newPage(w))
	}
}
