package ui

import (
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The picker asks which provider or service a new account is with.
type picker struct {
	window *window
	offers []offer

	box           fyne.CanvasObject
	search        *kit.Entry
	list          *fyne.Container
	presetHeading fyne.CanvasObject
	nothing       *kit.Text
}

const searchTiers = 3

// An offer is a provider or a preset in the picker.
type offer struct {
	texts    [searchTiers]string // what is searched: the names; then also what it is for; then also its settings
	isPreset bool
	box      fyne.CanvasObject
	button   *kit.Button
}

func newPicker(w *window) *picker {
	p := &picker{
		window: w, search: kit.NewEntry("Search for a provider or a service"), list: kit.Column(kit.Gap - kit.Tight),
		presetHeading: kit.Inset(kit.Gap, 0, kit.Label("Services with ready-made settings", kit.Bold, kit.Muted)),
		nothing:       kit.NewText("", kit.Muted, kit.Wrapped),
	}
	for _, provider := range catalog.All() {
		p.add(provider, false, func() *editor { return editorForNew(w, provider) })
	}
	p.list.Add(p.presetHeading)
	services := preset.All()
	slices.SortFunc(services, func(a, b preset.Preset) int { return strings.Compare(accounts.Fold(a.Title), accounts.Fold(b.Title)) })
	for _, service := range services {
		described := flows.Provider{Name: service.Name, Title: service.Title, Summary: service.Summary, Keywords: service.Keywords}
		p.add(described, true, func() *editor { return editorForPreset(w, service) })
	}
	p.list.Add(p.nothing.Box)
	p.search.Icon, p.search.OnChanged, p.search.OnKey = theme.SearchIcon(), p.onSearch, p.onSearchKey
	p.box = page(kit.Column(kit.Gap, heading("Add an account", "Which provider is it with?"), p.search), p.list, kit.Row(
		kit.NewButton("Cancel", nil, func() { w.leave(p) }), layout.NewSpacer(),
		kit.NewButton("Add from a curl command…", nil, func() { w.leave(p); w.onAddFromCurl() }).Quiet(),
		kit.NewButton("Import from a file…", nil, func() { w.leave(p); w.onImport() }).Quiet(),
	))
	return p
}

func (p *picker) add(provider flows.Provider, isPreset bool, newPage func() *editor) {
	const side = 32
	o := offer{texts: searchTexts(provider), isPreset: isPreset}
	o.button = kit.NewButton("", nil, func() {
		e := newPage()
		e.closes = p
		p.window.open(e)
	}).Quiet()
	o.button.OnKey = p.onArrow
	about := kit.Column(0, kit.Label(provider.Title, kit.Bold), kit.Label(provider.Summary, kit.Muted, kit.Wrapped))
	arrow := kit.NewSymbol(theme.NewDisabledResource(theme.NavigateNextIcon()))
	face := kit.Between(badge(provider.Name, side), kit.Inset(0, kit.Tight*2, about), arrow)
	o.box = container.NewStack(kit.NewSurface(kit.ColorCard, kit.CardRadius), o.button, kit.Inset(kit.Gap-kit.Tight, kit.Roomy, face))
	p.offers, p.list.Objects = append(p.offers, o), append(p.list.Objects, o.box)
}

func searchTexts(provider flows.Provider) [searchTiers]string {
	names := provider.Title + "\n" + provider.Name
	purpose := names + "\n" + provider.Summary + "\n" + provider.Keywords
	settings := []string{purpose}
	for _, f := range provider.Fields {
		settings = append(settings, namesOf(f), f.Help)
	}
	return [...]string{accounts.Fold(names), accounts.Fold(purpose), accounts.Fold(strings.Join(settings, "\n"))}
}

// namesOf has the key too, for those who come from tokenctl or the manual.
func namesOf(f flows.Field) string {
	return strings.Join(append(slices.Collect(maps.Values(f.Titles)), f.Label, f.Key), "\n")
}

func (p *picker) view() fyne.CanvasObject { return p.box }
func (p *picker) searchField() *kit.Entry { return p.search }
func (p *picker) focus() fyne.Focusable   { return p.search }

// onSearch looks further only while nothing matches, so that Enter takes what was named.
func (p *picker) onSearch(text string) {
	words := strings.Fields(accounts.Fold(strings.ReplaceAll(text, "-", " ")))
	found := false
	for tier := 0; tier < searchTiers && !found; tier++ {
		found = p.showMatches(func(o offer) bool { return hasAll(o.texts[tier], words) })
	}
	p.nothing.Set(either(found, "", "Nothing matches. Most other services work with OAuth 2, their own login call, or an API key."))
	p.box.Refresh()
}

func (p *picker) showMatches(matches func(offer) bool) (found bool) {
	foundPreset := false
	for _, o := range p.offers {
		kit.SetVisible(o.box, matches(o))
		found, foundPreset = found || matches(o), foundPreset || matches(o) && o.isPreset
	}
	kit.SetVisible(p.presetHeading, foundPreset)
	return found
}

func (p *picker) onSearchKey(key *fyne.KeyEvent) bool {
	for _, o := range p.offers {
		if kit.IsEnter(key) && o.box.Visible() {
			o.button.OnTapped()
			return true
		}
	}
	return key.Name == fyne.KeyDown && p.onArrow(key)
}

func (p *picker) onArrow(key *fyne.KeyEvent) bool {
	switch key.Name {
	case fyne.KeyDown:
		p.window.Canvas().FocusNext()
	case fyne.KeyUp:
		p.window.Canvas().FocusPrevious()
	default:
		return false
	}
	return true
}
