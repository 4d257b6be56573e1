package ui

import (
	"image/color"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

const cardRadius = 10

// A surface is a rectangle in a colour of the theme, which it follows as the theme changes.
type surface struct {
	widget.BaseWidget
	color fyne.ThemeColorName
	shape *canvas.Rectangle
}

func newSurface(name fyne.ThemeColorName, radius float32) *surface {
	s := &surface{color: name, shape: &canvas.Rectangle{CornerRadius: radius}}
	s.ExtendBaseWidget(s)
	return s
}

func (s *surface) CreateRenderer() fyne.WidgetRenderer {
	r := surfaceRenderer{widget.NewSimpleRenderer(s.shape), s}
	r.Refresh()
	return r
}

func (s *surface) tint(name fyne.ThemeColorName) {
	if s.color != name {
		s.color = name
		s.Refresh()
	}
}

type surfaceRenderer struct {
	fyne.WidgetRenderer
	surface *surface
}

func (r surfaceRenderer) Refresh() {
	r.surface.shape.FillColor = theme.Color(r.surface.color)
	r.WidgetRenderer.Refresh()
}

func card(content fyne.CanvasObject) *fyne.Container {
	return tinted(newSurface(colorCard, cardRadius), content)
}

func tinted(background *surface, content fyne.CanvasObject) *fyne.Container {
	return container.NewStack(background, inset(roomy, roomy, content))
}

// A meter is a thin bar that is filled to a share of its width.
type meter struct {
	box   *fyne.Container
	level *surface
	share float32
}

func newMeter() *meter {
	const radius = 3
	m := &meter{level: newSurface(theme.ColorNameSuccess, radius)}
	m.box = container.New(m, newSurface(theme.ColorNameButton, radius), m.level)
	return m
}

func (m *meter) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(0, 6) }

func (m *meter) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	objects[0].Resize(size)
	m.level.Resize(fyne.NewSize(float32(int(size.Width*m.share)), size.Height))
}

func (m *meter) set(share float32, name fyne.ThemeColorName) {
	m.share = min(max(share, 0), 1)
	m.level.tint(name)
	m.Layout(m.box.Objects, m.box.Size())
}

// badgeColors are handed to the providers in the catalog's order. White reads on each.
var badgeColors = []uint32{0x0E7C86FF, 0x6D4AD1FF, 0x2F7D32FF, 0xB4500FFF, 0xB5336AFF, 0x3F5A8CFF, 0x6B6256FF}

// badge is a provider's initial on a colour of its own.
func badge(provider flows.Provider, side float32) fyne.CanvasObject {
	fillColor, initials := badgeColors[len(badgeColors)-1], "?"
	for i, p := range catalog.All() {
		if p.Name == provider.Name {
			fillColor = badgeColors[i%len(badgeColors)]
			initials = strings.ToUpper(p.Name[:1]) + strings.TrimLeftFunc(p.Name, unicode.IsLetter)
		}
	}
	tile := &canvas.Rectangle{FillColor: rgba(fillColor), CornerRadius: side / 4}
	tile.SetMinSize(fyne.NewSquareSize(side))
	letters := &canvas.Text{Text: initials, Color: color.White, TextSize: theme.Size(theme.SizeNameSubHeadingText), TextStyle: fyne.TextStyle{Bold: true}}
	return middle(container.NewStack(tile, container.NewCenter(letters)))
}

// A symbol is an icon that redraws only when it changes.
type symbol struct{ widget.Icon }

func newSymbol(icon fyne.Resource) *symbol {
	s := &symbol{}
	s.Resource = icon
	s.ExtendBaseWidget(s)
	return s
}

func (s *symbol) set(icon fyne.Resource) {
	if s.Resource == nil || s.Resource.Name() != icon.Name() {
		s.SetResource(icon)
	}
}
