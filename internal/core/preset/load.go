package preset

import (
	"embed"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"text/template"

	"github.com/BurntSushi/toml"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

//go:embed presets/*.toml
var files embed.FS

// A file is presets/NAME.toml.
type file struct {
	Title, Summary, Keywords, Setup, Provider string

	Questions []question
	// Settings are Go templates over the answers and any settings that the user has given, such as
	// "{{.domain}}/token". They may use the functions of [helpers]. One that comes out empty is not set.
	Settings map[string]string
}

func helpers() template.FuncMap {
	return template.FuncMap{
		"lower":   strings.ToLower,
		"replace": strings.ReplaceAll,
		"before":  func(text, separator string) string { before, _, _ := strings.Cut(text, separator); return before },
	}
}

var presets = sync.OnceValue(func() []Preset {
	paths, _ := fs.Glob(files, "presets/*.toml") // the pattern is well formed
	all := make([]Preset, len(paths))
	for i, name := range paths {
		data, err := files.ReadFile(name)
		if err == nil {
			all[i], err = parse(strings.TrimSuffix(path.Base(name), ".toml"), string(data))
		}
		if err != nil {
			panic(fmt.Sprintf("%s: %v", name, err)) // it is part of the program, and the tests load it
		}
	}
	return all
})

// All returns the presets by name.
func All() []Preset { return slices.Clone(presets()) }

// Find returns the preset with this name or title, in any case.
func Find(name string) (p Preset, found bool) {
	for _, p := range presets() {
		if name = strings.TrimSpace(name); strings.EqualFold(p.Name, name) || strings.EqualFold(p.Title, name) {
			return p, true
		}
	}
	return Preset{}, false
}

func parse(name, data string) (Preset, error) {
	var f file
	meta, err := toml.Decode(data, &f)
	if err != nil {
		return Preset{}, err
	}
	if unknown := meta.Undecoded(); len(unknown) > 0 {
		return Preset{}, fmt.Errorf("%s is not a key of a preset", unknown[0])
	}
	p := Preset{
		Name: name, Title: f.Title, Summary: f.Summary, Keywords: f.Keywords, Setup: strings.Join(strings.Fields(f.Setup), " "),
		own: map[string]question{}, templates: map[string]*template.Template{},
	}
	if p.Provider, err = catalog.Find(f.Provider); err != nil {
		return Preset{}, err
	}
	for _, q := range f.Questions {
		field, isSetting := q.field(p.Provider)
		if p.Questions = append(p.Questions, field); !isSetting {
			p.own[q.Key] = q
		}
	}
	for key, source := range f.Settings {
		if p.templates[key], err = template.New(key).Option("missingkey=zero").Funcs(helpers()).Parse(source); err == nil {
			err = p.templates[key].Execute(io.Discard, flows.Settings{})
		}
		if err != nil {
			return Preset{}, err
		}
	}
	return p, nil
}
