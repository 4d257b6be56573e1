package ui

import (
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/prefs"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

var (
	smallestWindow = fyne.NewSize(760, 480)
	usualWindow    = fyne.NewSize(1020, 660)
)

// A screen fills the window.
type screen interface {
	view() fyne.CanvasObject
	// focus is where the keyboard starts; it may be nil.
	focus() fyne.Focusable
}

// A typedPage is one that asks before what was typed on it is lost.
type typedPage interface {
	isChanged() bool
	onCancel()
}

// A follower is a screen that shows the app's state, and is told when that may have changed.
type follower interface{ update() }

// A ticking screen shows times that move on by themselves.
type ticking interface{ tick() }

// A searchable screen has a field for Ctrl+F to go to.
type searchable interface{ searchField() *kit.Entry }

// The window shows one screen: the page that was opened last, or else whatever the snapshot calls for.
type window struct {
	fyne.Window
	app *client

	stage *fyne.Container
	// wings is hidden, and has the views that may be off the stage. Fyne gives a new theme only to what is in the window.
	wings   *fyne.Container
	toast   *toast
	showing screen
	pages   []screen
	modals  []*modal
	chooser dialog.Dialog // Fyne's file dialog, while it is open

	// The screens that the snapshot chooses between, each made when it is first needed.
	home    *home
	welcome *welcome
	locked  *locked

	remembered prefs.View // as the resident has it
}

func newFrame(fyneApp fyne.App, demo bool, view prefs.View) fyne.Window {
	title := "TokenTray"
	if demo {
		title += " demo"
	}
	frame := fyneApp.NewWindow(title)
	frame.SetPadded(false)
	frame.Resize(sizeOf(view))
	frame.CenterOnScreen()
	return frame
}

func newWindow(a *client, frame fyne.Window) *window {
	w := &window{Window: frame, app: a, stage: container.NewStack(), toast: newToast(a)}
	floor := canvas.NewRectangle(color.Transparent)
	floor.SetMinSize(smallestWindow)
	w.wings = &fyne.Container{Hidden: true}
	w.SetContent(container.NewStack(floor, w.stage, w.toast.box, w.wings))
	w.SetMainMenu(w.mainMenu())
	w.SetCloseIntercept(a.onClose)
	w.SetOnDropped(w.onDropped)
	w.Canvas().SetOnTypedKey(w.onKey)
	w.Canvas().SetOnTypedRune(w.onRune)
	return w
}

func (w *window) wanted() screen {
	switch snapshot := w.app.Snapshot; {
	case len(w.pages) > 0:
		return w.pages[len(w.pages)-1]
	case !snapshot.Loaded && len(snapshot.Accounts) == 0, snapshot.Err != nil:
		if w.locked == nil {
			w.locked = newLocked(w)
		}
		return w.locked
	case len(snapshot.Accounts) == 0:
		if w.welcome == nil {
			w.welcome = newWelcome(w)
		}
		return w.welcome
	}
	if w.home == nil {
		w.home = newHome(w)
	}
	return w.home
}

func (w *window) update() {
	wanted := w.wanted()
	if f, ok := wanted.(follower); ok {
		f.update()
	}
	isNew := wanted != w.showing
	if isNew {
		w.showing = wanted
		w.Canvas().Unfocus()
		w.put(w.stage, wanted.view())
	}
	kit.Arrange(w.stage)
	// On a page that is already showing, moving the focus would scroll it away under the user.
	if (isNew || len(w.pages) == 0) && w.Canvas().Focused() == nil && w.Canvas().Overlays().Top() == nil {
		w.focusOn(wanted.focus())
	}
}

// put shows a view on a stage, and keeps it in the wings for when another takes its place.
func (w *window) put(stage *fyne.Container, view fyne.CanvasObject) {
	if !slices.Contains(w.wings.Objects, view) {
		w.wings.Add(view)
	}
	kit.Fill(stage, view)
}

func (w *window) focusOn(control fyne.Focusable) {
	if object, ok := control.(fyne.CanvasObject); ok && object.Visible() {
		w.Canvas().Focus(control)
	}
}

// typeAnew puts the keyboard in a field, if that is in sight, and selects its text so that typing replaces it.
func (w *window) typeAnew(field *kit.Entry) {
	if kit.InSight(w.stage, field) {
		w.focusOn(field)
		field.TypedShortcut(&fyne.ShortcutSelectAll{})
	}
}

func (w *window) atHome() bool { return w.home != nil && w.showing == w.home }

func (w *window) tick() {
	w.remember()
	if s, ok := w.showing.(ticking); ok {
		s.tick()
	}
}

func (w *window) open(page screen) {
	w.pages = append(w.pages, page)
	w.update()
}

// leave closes a page, and any opened over it.
func (w *window) leave(page screen) {
	if i := slices.Index(w.pages, page); i >= 0 {
		for _, left := range w.pages[i:] {
			w.wings.Remove(left.view())
		}
		w.pages = w.pages[:i]
		w.update()
	}
}

// reveal selects an account. A page stays on top, since it may hold something typed.
func (w *window) reveal(name string) {
	if w.home == nil {
		w.home = newHome(w)
	}
	w.home.reveal(name)
	w.update()
}

// selected returns the account that commands apply to just now.
func (w *window) selected() (accounts.Account, bool) {
	if !w.atHome() {
		return accounts.Account{}, false
	}
	return w.app.account(w.home.sidebar.selected)
}

// onKey gets the keys that no control wants.
func (w *window) onKey(key *fyne.KeyEvent) {
	switch {
	case key.Name == fyne.KeyF1:
		if !w.isAsking() {
			w.onHelp(guideTopic)
		}
	case key.Name != fyne.KeyEscape:
		if w.atHome() && !w.isAsking() {
			w.home.sidebar.onKey(key)
		}
	case w.chooser != nil:
		w.chooser.Hide()
	case len(w.modals) > 0:
		w.modals[len(w.modals)-1].close()
	case len(w.pages) > 0:
		if e, ok := w.showing.(typedPage); ok {
			e.onCancel()
		} else {
			w.leave(w.showing)
		}
	case w.atHome():
		w.home.sidebar.onEscape()
	}
}

func (w *window) onRune(r rune) {
	if w.atHome() && !w.isAsking() {
		w.home.sidebar.onRune(r)
	}
}

func (w *window) isAsking() bool { return len(w.modals) > 0 || w.chooser != nil }

// hasUnsavedForm reports whether quitting would lose something typed.
func (w *window) hasUnsavedForm() bool {
	return slices.ContainsFunc(w.pages, func(page screen) bool {
		e, ok := page.(typedPage)
		return ok && e.isChanged()
	})
}

func (w *window) onDropped(_ fyne.Position, files []fyne.URI) {
	if len(files) == 0 || w.isAsking() {
		return
	}
	w.importer().take(files)
}

// importer opens the import page, unless it is showing.
func (w *window) importer() *importer {
	openOnce(w, newImporter)
	return w.showing.(*importer)
}

// dropHiddenFocus takes the keyboard from a control that has left the screen. Fyne would let it
// keep it, and Enter would then send a request that nobody can see.
func (w *window) dropHiddenFocus() {
	switch focused := w.Canvas().Focused().(type) {
	case *kit.Entry, *kit.Button, *kit.Choice, *kit.Check, *kit.Viewer, *kit.List:
		if w.atHome() && w.Canvas().Overlays().Top() == nil && !kit.InSight(w.stage, focused.(fyne.CanvasObject)) {
			w.focusOn(w.home.focus())
		}
	}
}
