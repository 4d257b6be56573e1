// Package native draws the tray through fyne.io/systray, which needs neither Fyne nor OpenGL.
package native

import (
	"context"
	"runtime"
	"sync/atomic"

	"fyne.io/systray"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform"
	"github.com/tokentray/tokentray/internal/platform/shell"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

// Run shows the tray until ctx ends. It must run on the main goroutine, once there is a panel. If
// the system ends the program, as at a logout, Run calls quit, which returns once all is stored.
func Run(ctx context.Context, keeper *tray.Keeper, quit func()) {
	if runtime.GOOS == "linux" { // where it names the icon; macOS would write it in the menu bar
		systray.SetTitle(platform.AppName)
	}
	systray.Run(func() {
		systray.SetTooltip(platform.AppName)
		go func() {
			keeper.Run(ctx, &surface{clicked: wake.NewSignal()})
			systray.Quit()
		}()
	}, quit)
}

type surface struct {
	clicked wake.Signal
	menu    []tray.Item
	slots   []*slot
}

// A slot is one of systray's items, and what it stands for just now.
type slot struct {
	native   *systray.MenuItem // nil for a separator
	label    string
	click    atomic.Pointer[func()]
	children []*slot
}

func (s *surface) SetIcon(icon tray.Icon)   { systray.SetIcon(iconFile(icon.PNG())) }
func (s *surface) Opened() <-chan struct{}  { return systray.TrayOpenedCh }
func (s *surface) Clicked() <-chan struct{} { return s.clicked }
func (s *surface) IsOpen() bool             { return menuIsOpen() }

func (s *surface) SetMenu(menu []tray.Item) {
	if tray.SameShape(s.menu, menu) {
		relabel(s.slots, menu)
		return
	}
	if s.menu != nil {
		systray.ResetMenu()
	}
	s.menu, s.slots = menu, s.build(menu, systray.AddMenuItem, systray.AddSeparator)
}

func (s *surface) build(items []tray.Item, add func(title, tooltip string) *systray.MenuItem, separate func()) []*slot {
	slots := make([]*slot, len(items))
	for i, item := range items {
		slots[i] = &slot{label: item.Label}
		if item.IsSeparator() {
			separate()
			continue
		}
		native := add(tray.Text(item.Label), "")
		slots[i].native, slots[i].children = native, s.build(item.Children, native.AddSubMenuItem, native.AddSeparator)
		if item.Marked {
			native.SetIcon(iconFile(tray.MarkPNG()))
		}
		if item.IsHeading() {
			native.Disable()
		} else if item.Click != nil {
			slots[i].click.Store(&item.Click)
			go s.listen(slots[i])
		}
	}
	return slots
}

// listen ends when the item is removed, which closes its channel.
func (s *surface) listen(slot *slot) {
	for range slot.native.ClickedCh {
		shell.YieldFront() // the click may be for the window or the browser
		(*slot.click.Load())()
		s.clicked.Raise()
	}
}

func relabel(slots []*slot, items []tray.Item) {
	for i, item := range items {
		slot := slots[i]
		slot.click.Store(&item.Click)
		if slot.label != item.Label {
			slot.label = item.Label
			slot.native.SetTitle(tray.Text(item.Label))
		}
		relabel(slot.children, item.Children)
	}
}
