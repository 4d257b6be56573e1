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

// editorForPreset asks only the preset's questions. Editing the account later shows every setting.
func editorForPreset(w *window, service preset.Preset) *editor {
	label, _ := service.Provider.Field("label")
	label.Default = service.Title
	fields := append([]flows.Field{label}, service.Questions...)
	if scope, unknown := service.Provider.Field("scope"); unknown == nil && !slices.ContainsFunc(fields, func(f flows.Field) bool { return f.Key == scope.Key }) {
		scope.Advanced, scope.When, scope.Help = true, flows.Condition{}, "Leave it empty for the usual ones. Edit has every other setting once the account is saved."
		fields = append(fields, scope)
	}
	e := newEditor(w, accounts.Definition{Provider: service.Provider}, fields, editorHead{service.Name, "New account", service.Title, setupCard(w, service)})
	e.settings = func() (flows.Settings, error) {
		answers := e.form.values()
		maps.DeleteFunc(answers, func(key, value string) bool { return key == nameField.Key || value == "" })
		settings, problems := service.Settings(flows.Settings{"label": service.Title}.With(answers))
		if len(problems) > 0 {
			return nil, append(problems, service.Unanswered(answers)...)
		}
		return settings, service.Unanswered(settings).Err()
	}
	return e
}

func setupCard(w *window, service preset.Preset) fyne.CanvasObject {
	content := kit.Column(kit.Gap, kit.Label(present.Labelled(service.Setup, service.Provider.Fields), kit.Wrapped))
	if uri := service.RedirectURI(); uri != "" {
		copyIt := kit.NewButton("Copy", theme.ContentCopyIcon(), func() { w.app.copyPlain(uri, "Copied the redirect URI.") })
		content.Add(kit.Between(kit.Middle(kit.Label("Redirect URI", kit.Muted)), kit.Middle(kit.Label(uri, kit.Code)), copyIt))
	}
	return kit.Card(content)
}
