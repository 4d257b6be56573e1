package ui

import (
	"cmp"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const (
	usualListWidth = 320
	leastListWidth = 220
	leastPageWidth = 480
	// listWidthStep is how far one key widens the list.
	listWidthStep = 40
)

// home is the list of accounts beside the details of the selected account or group.
type home struct {
	window  *window
	split   *kit.Split
	right   *fyne.Container
	sidebar *sidebar
	detail  *detail
	group   *groupPage // made when a heading is first selected
}

func newHome(w *window) *home {
	h := &home{window: w, detail: newDetail(w)}
	h.sidebar = newSidebar(w, h.showSelected)
	h.right = container.NewStack(h.detail.box)
	width := float32(cmp.Or(w.app.Prefs.ListWidth, usualListWidth))
	h.split = kit.NewSplit(h.sidebar.box, h.right, width, leastListWidth, leastPageWidth)
	return h
}

func (h *home) view() fyne.CanvasObject { return h.split.Box }
func (h *home) searchField() *kit.Entry { return h.sidebar.search }
func (h *home) focus() fyne.Focusable   { return h.sidebar.list }

func (h *home) update() {
	h.sidebar.update()
	h.showSelected()
}

func (h *home) showSelected() {
	var selected line
	if i := h.sidebar.index(); i >= 0 {
		h.sidebar.lines[i].shorten()
		selected = h.sidebar.lines[i]
	}
	isHeading := selected.group != nil && selected.account == nil
	if isHeading && h.group == nil {
		h.group = newGroupPage(h.window)
		h.right.Add(h.group.box)
	}
	if h.group != nil {
		kit.SetVisible(h.group.box, isHeading)
	}
	h.detail.show(selected)
	if isHeading {
		h.group.show(selected.group)
		kit.Arrange(h.right)
		h.window.dropHiddenFocus()
	}
}

func (h *home) tick() {
	h.sidebar.tick()
	h.detail.tick()
}

func (h *home) reveal(name string) {
	h.sidebar.reveal(name)
	h.detail.choose(overviewTab)
}
