package ui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A formSearch narrows a form to the settings that match, whichever fold they lie in.
type formSearch struct {
	form    *form
	entry   *kit.Entry
	remark  *kit.Text
	matches map[string]bool // by key; nil while nothing is typed
}

func newFormSearch(f *form) *formSearch {
	s := &formSearch{form: f, entry: kit.NewEntry("Find a setting"), remark: kit.NewText("", kit.Muted, kit.Wrapped)}
	s.entry.Icon, s.entry.OnChanged, s.entry.OnKey = theme.SearchIcon(), s.onChanged, s.onKey
	return s
}

func (s *formSearch) isOn() bool { return s.matches != nil }

func (s *formSearch) allows(key string) bool { return !s.isOn() || s.matches[key] }

// onChanged looks in groups and help only if no name matches, so that Enter goes to what was named.
func (s *formSearch) onChanged(text string) {
	s.matches = nil
	if words := strings.Fields(accounts.Fold(text)); len(words) > 0 {
		s.matches = s.matching(words, namesOf)
		if len(s.matches) == 0 {
			s.matches = s.matching(words, func(f flows.Field) string { return namesOf(f) + "\n" + string(f.Group) + "\n" + f.Help })
		}
	}
	s.form.showApplicable()
	kit.BringIntoView(s.form.window.stage, s.form.top)
}

func (s *formSearch) matching(words []string, textOf func(flows.Field) string) map[string]bool {
	matches := map[string]bool{}
	for _, f := range s.form.fields {
		if hasAll(accounts.Fold(textOf(f)), words) {
			matches[f.Key] = true
		}
	}
	return matches
}

// explain says why a search shows nothing.
func (s *formSearch) explain(values flows.Settings) {
	remark := ""
	if s.isOn() && s.first() == nil {
		remark = "No setting matches."
	}
	for _, f := range s.form.fields {
		if remark != "" && s.matches[f.Key] && !f.When.Holds(values) {
			remark = "“" + f.Label + "” is not used with the chosen “" + s.form.inputs[f.When.Key].field.Label + "”."
			break
		}
	}
	s.remark.Set(remark)
}

// first is the topmost setting that is shown, or nil.
func (s *formSearch) first() *input {
	for _, in := range s.form.inOrder() {
		if in.box.Visible() {
			return in
		}
	}
	return nil
}

func (s *formSearch) onKey(key *fyne.KeyEvent) bool {
	switch first := s.first(); {
	case key.Name == fyne.KeyEscape && s.entry.Text != "":
		s.entry.SetText("")
	case (kit.IsEnter(key) || key.Name == fyne.KeyDown) && first != nil:
		s.form.window.focusOn(first.control)
	default:
		return false
	}
	return true
}
