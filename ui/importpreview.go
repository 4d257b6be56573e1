package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// previewsAtOnce is how many accounts are laid out before the user asks for more.
const previewsAtOnce = 40

// An importPreview lists a plan's accounts to tick, then what was changed, then what was skipped.
type importPreview struct {
	plan     exchange.Plan
	onTicked func()

	box, cards, notes *fyne.Container
	summary           *kit.Text
	all               *kit.Button
	ticks             map[*exchange.Item]*kit.Check
}

func newImportPreview(onTicked func()) *importPreview {
	v := &importPreview{onTicked: onTicked, cards: kit.Column(kit.Gap), notes: kit.Column(kit.Roomy), summary: kit.NewText("", kit.Bold, kit.Wrapped)}
	v.all = kit.NewButton("", nil, v.tickAll).Quiet()
	v.box = kit.Column(kit.Gap+kit.Tight, kit.Between(nil, kit.Middle(v.summary.Box), v.all), v.cards, v.notes)
	return v
}

func (v *importPreview) show(plan exchange.Plan) {
	v.plan, v.ticks, v.cards.Objects = plan, map[*exchange.Item]*kit.Check{}, nil
	v.summary.Set(either(plan.Format == "", "", plan.Summary()))
	v.layOut(mostTellingFirst(plan.Items))
	kit.Fill(v.notes, slices.Concat(v.noteList("Changed during import", plan.Changed), v.noteList("Skipped", plan.Skipped))...)
	v.captionAll()
}

func (v *importPreview) captionAll() {
	const fewest = 3 // below that, the ticks themselves are as quick
	kit.SetVisible(v.all, len(v.plan.Items) >= fewest)
	v.all.SetText(either(len(v.plan.Chosen()) > 0, "Untick all", "Tick all new"))
}

// tickAll never ticks an account that would be replaced, or a doubtful one, since that may be out of sight.
func (v *importPreview) tickAll() {
	untick := len(v.plan.Chosen()) > 0
	for _, item := range v.plan.Items {
		item.LeftOut = untick || item.Effect != accounts.Added || item.IsDoubtful()
		if v.ticks[item] != nil {
			v.ticks[item].SetQuietly(!item.LeftOut)
		}
	}
	v.captionAll()
	v.onTicked()
}

// mostTellingFirst makes sure that what needs consent is never below the fold of a long list.
func mostTellingFirst(items []*exchange.Item) []*exchange.Item {
	rank := func(item *exchange.Item) int {
		if len(item.Local) > 0 {
			return -1
		}
		if item.IsDoubtful() {
			return 3 // after the three effects
		}
		return slices.Index([]accounts.Effect{accounts.Replaced, accounts.Added, accounts.Unchanged}, item.Effect)
	}
	return slices.SortedStableFunc(slices.Values(items), func(a, b *exchange.Item) int { return rank(a) - rank(b) })
}

func (v *importPreview) layOut(items []*exchange.Item) {
	for i, item := range items {
		if i >= previewsAtOnce && len(item.Local) == 0 {
			shown := len(v.cards.Objects)
			v.cards.Objects = append(v.cards.Objects, kit.NewButton(fmt.Sprintf("Show the other %d", len(items)-i), nil, func() {
				v.cards.Objects = v.cards.Objects[:shown]
				v.layOut(items[i:])
			}))
			break
		}
		v.cards.Objects = append(v.cards.Objects, v.card(item))
	}
	v.cards.Refresh()
}

func (v *importPreview) card(item *exchange.Item) fyne.CanvasObject {
	const side = 32
	about := kit.Column(kit.Tight, kit.NewLine(cmp.Or(item.Label, item.Name), kit.Bold), kit.NewLine(item.Name+" · "+item.Provider.Title, kit.Small, kit.Muted))
	if item.IsDoubtful() {
		about.Objects = append(about.Objects, kit.Label("Doubtful: "+item.Doubt+".", kit.Small, kit.Bold, kit.Wrapped))
	}
	for _, line := range present.LabelledPreview(item.Preview) {
		// In pieces, since a label cuts a long text short, and this is what the user consents to.
		for piece := range slices.Chunk([]rune(strings.ToUpper(line[:1])+plain.Line(line[1:])), kit.LongestText) {
			about.Objects = append(about.Objects, kit.Label(string(piece), kit.Small, kit.Wrapped))
		}
	}
	for _, line := range item.Findings() {
		finding := plain.Sentence(present.Labelled(line, item.Provider.Fields))
		about.Objects = append(about.Objects, kit.Label(finding, kit.Small, kit.Muted, kit.Wrapped))
	}
	var choice fyne.CanvasObject = kit.Label("Unchanged", kit.Muted)
	if item.Effect != accounts.Unchanged {
		v.ticks[item] = kit.NewCheck(either(item.Effect == accounts.Added, "Add", "Replace"), !item.LeftOut, func(ticked bool) {
			item.LeftOut = !ticked
			v.captionAll()
			v.onTicked()
		})
		choice = v.ticks[item]
	}
	wash := either(item.DropsSecrets || len(item.Local) > 0 || item.IsDoubtful(), kit.ColorWarningWash, kit.ColorCard)
	return kit.Tinted(kit.NewSurface(wash, kit.CardRadius), kit.Between(kit.AtTop(badge(item.Provider.Name, side)), kit.Inset(0, kit.Tight, about), kit.AtTop(choice)))
}

func (v *importPreview) noteList(title string, notes []handover.Skip) []fyne.CanvasObject {
	if len(notes) == 0 {
		return nil
	}
	list := kit.Column(kit.Gap, kit.Label(title, kit.Bold))
	for _, note := range notes {
		why := plain.Sentence(present.Labelled(note.Why, v.fieldsFor(note)))
		list.Add(kit.Column(0, kit.Label(note.What, kit.Small, kit.Muted, kit.Wrapped), kit.Label(why, kit.Wrapped)))
	}
	return []fyne.CanvasObject{list}
}

// fieldsFor returns the settings that a note may name. Two providers can have different labels for one key.
func (v *importPreview) fieldsFor(note handover.Skip) []flows.Field {
	if i := slices.IndexFunc(v.plan.Items, func(item *exchange.Item) bool { return item.Name == note.What }); i >= 0 {
		return v.plan.Items[i].Provider.Fields
	}
	var fields []flows.Field // the note is about a request or a folder
	for _, provider := range catalog.All() {
		if slices.ContainsFunc(v.plan.Items, func(item *exchange.Item) bool { return item.Provider.Name == provider.Name }) {
			fields = append(fields, provider.Fields...)
		}
	}
	return fields
}
