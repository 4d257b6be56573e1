package ui

import (
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/assets"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// pageWidth is that of a page's content.
const pageWidth = 660

// page lays out a screen with a heading, a body that scrolls, and buttons that stay in sight.
func page(heading, body, buttons fyne.CanvasObject) fyne.CanvasObject {
	return pageOfWidth(pageWidth, heading, body, buttons)
}

func pageOfWidth(width float32, heading, body, buttons fyne.CanvasObject) fyne.CanvasObject {
	within := func(vertical float32, object fyne.CanvasObject) fyne.CanvasObject {
		return kit.Centred(width, kit.Inset(vertical, kit.Margin, object))
	}
	return kit.Framed(
		kit.Column(0, within(kit.Roomy, heading), widget.NewSeparator()),
		container.NewVScroll(within(kit.Roomy, body)),
		kit.Column(0, widget.NewSeparator(), within(kit.Gap+kit.Tight, buttons)),
	)
}

func heading(title, subtitle string) fyne.CanvasObject {
	return kit.Column(0, kit.NewLine(title, kit.Huge, kit.Bold), kit.NewLine(subtitle, kit.Muted))
}

// splash puts a few things under the app's icon, in the middle of the window.
func splash(objects ...fyne.CanvasObject) fyne.CanvasObject {
	const side, width = 72, 460
	icon := canvas.NewImageFromResource(fyne.NewStaticResource("icon.png", assets.Icon))
	icon.SetMinSize(fyne.NewSquareSize(side))
	content := kit.Column(kit.Roomy, append([]fyne.CanvasObject{container.NewCenter(icon)}, objects...)...)
	return container.NewVScroll(kit.Middle(kit.Centred(width, kit.Inset(kit.Margin, 0, content))))
}

// facts lays out names and values in two columns.
func facts(nameWidth float32, pairs []flows.Pair, styles ...kit.Style) []fyne.CanvasObject {
	var rows []fyne.CanvasObject
	for _, p := range pairs {
		if p.Value != "" {
			rows = append(rows, kit.Between(kit.Fixed(nameWidth, kit.Label(p.Name, kit.Muted, kit.Wrapped)), kit.Label(p.Value, styles...), nil))
		}
	}
	return rows
}

// badgeColors are handed to the providers and presets in their order. White reads on each.
var badgeColors = []uint32{0x0E7C86FF, 0x6D4AD1FF, 0x2F7D32FF, 0xB4500FFF, 0xB5336AFF, 0x3F5A8CFF, 0x6B6256FF, 0x8A3FA0FF, 0x1F6FB5FF}

// badge is the initial of a provider, or the mark of a preset, on a colour of its own.
func badge(name string, side float32) fyne.CanvasObject {
	fillColor, initials := uint32(0x6B6256FF), "?"
	if name != "" {
		i := slices.IndexFunc(catalog.All(), func(p flows.Provider) bool { return p.Name == name })
		initials = strings.ToUpper(name[:1])
		if version, isOAuth := strings.CutPrefix(name, "oauth"); isOAuth {
			initials += version
		}
		if service, found := preset.Named(name); found {
			initials = service.Mark
			i = slices.IndexFunc(preset.All(), func(p preset.Preset) bool { return p.Name == service.Name })
		}
		fillColor = badgeColors[max(i, 0)%len(badgeColors)]
	}
	tile := &canvas.Rectangle{FillColor: kit.RGBA(fillColor), CornerRadius: side / 4}
	tile.SetMinSize(fyne.NewSquareSize(side))
	letters := &canvas.Text{Text: initials, Color: color.White, TextSize: theme.Size(theme.SizeNameSubHeadingText), TextStyle: fyne.TextStyle{Bold: true}}
	return kit.Middle(container.NewStack(tile, container.NewCenter(letters)))
}

func either[T any](holds bool, yes, no T) T {
	if holds {
		return yes
	}
	return no
}
