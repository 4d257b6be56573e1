package ui

import (
	"maps"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/preset"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A shortEditor is an editor that asks a preset's questions in place of its provider's settings.
type shortEditor struct {
	*editor
	known   preset.Account      // a new account has no answers yet
	account accounts.Definition // without a name for a new one or a copy, and without settings for a new one
	title   string
}

func editorForPreset(w *window, service preset.Preset) *editor {
	empty := accounts.Definition{Provider: service.Provider}
	e := newShortEditor(w, preset.Account{Preset: service}, empty, "New account", setupCard(w, service))
	// The field is empty for the preset's own scope, which depends on the grant.
	scope := e.form.inputs["scope"]
	scope.follow = func(values flows.Settings) { scope.control.(*kit.Entry).SetPlaceHolder(service.Usual("scope", values)) }
	scope.follow(e.opened)
	return e
}

// shortestEditor is the short form of the account's preset where that can show the account, and the setting
// with this key if there is one. Otherwise it is the form with every setting.
func shortestEditor(w *window, account accounts.Account, d accounts.Definition, key string) *editor {
	known, found := preset.Recognise(d.Provider, d.Settings)
	if found && account.Status != accounts.Invalid {
		e := newShortEditor(w, known, d, w.app.editorTitle(account), nil)
		if key == "" || e.form.inputs[key] != nil {
			return e
		}
	}
	return editorFor(w, account, d)
}

func newShortEditor(w *window, known preset.Account, d accounts.Definition, title string, intro fyne.CanvasObject) *editor {
	service, shown := known.Preset, d
	shown.Settings = known.Answers.With(d.Settings)
	head := editorHead{service.Name, title, service.Title, intro}
	s := shortEditor{newEditor(w, shown, service.ShortForm(known.Answers), head), known, d, title}
	s.settings = s.completeChanges
	s.form.folded.Add(kit.Row(kit.NewButton("All settings…", nil, s.onAllSettings)))
	return s.editor
}

// touched has what the user has changed, in the fields that apply.
func (s shortEditor) touched() flows.Settings {
	values, touched := s.form.values(), flows.Settings{}
	for _, f := range s.form.fields {
		if f.Key != nameField.Key && f.When.Holds(values) && values[f.Key] != s.opened[f.Key] {
			touched[f.Key] = values[f.Key]
		}
	}
	return touched
}

// presetChanges returns the changes that the answers make to the account's settings.
func (s shortEditor) presetChanges() (flows.Settings, flows.Problems) {
	if service := s.known.Preset; s.account.Settings == nil {
		return service.Settings(flows.Settings{"label": service.Title}.With(s.touched()))
	}
	return s.known.Changes(s.touched())
}

// completeChanges returns what to store, once every question that needs it has an answer.
func (s shortEditor) completeChanges() (flows.Settings, error) {
	changes, problems := s.presetChanges()
	if len(problems) > 0 {
		return nil, append(problems, s.known.Preset.Unanswered(s.form.values())...)
	}
	whole := s.account.Settings.With(changes)
	return either(s.name == "", whole, changes), s.known.Preset.Unanswered(whole).Err()
}

// onAllSettings opens the form with every setting over this one, with what has been typed so far.
func (s shortEditor) onAllSettings() {
	changes, problems := s.presetChanges()
	if len(problems) > 0 {
		s.onSaved(s.name, false, problems)
		return
	}
	d := s.account
	d.Settings = d.Settings.With(changes)
	all := editorForProvider(s.window, d, s.title)
	all.closes, all.faulty = s.closes, slices.Collect(maps.Keys(changes))
	if name := s.form.inputs[nameField.Key]; name != nil {
		all.form.inputs[nameField.Key].control.(*kit.Entry).SetText(name.value())
	}
	s.window.open(all)
}

func setupCard(w *window, service preset.Preset) fyne.CanvasObject {
	content := kit.Column(kit.Gap, kit.Label(present.Labelled(service.Setup, service.Provider.Fields), kit.Wrapped))
	if uri := service.RedirectURI(); uri != "" {
		copyIt := kit.NewButton("Copy", theme.ContentCopyIcon(), func() { w.app.copyPlain(uri, "Copied the redirect URI.") })
		content.Add(kit.Between(kit.Middle(kit.Label("Redirect URI", kit.Muted)), kit.Middle(kit.Label(uri, kit.Code)), copyIt))
	}
	return kit.Card(content)
}
