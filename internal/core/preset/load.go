package preset

import (
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/BurntSushi/toml"

	"github.com/tokentray/tokentray/flows/catalog"
)

//go:embed presets/*.toml
var files embed.FS

// A file is presets/NAME.toml. [Preset] explains the keys that it shares with it.
type file struct {
	Title, Mark, Summary, Keywords, Setup, Provider, Unconfirmed string

	Sources, Grants []string

	Questions []question
	Readings  []reading
	Refusals  []refusal
	Settings  map[string]formula // one that comes out empty is not set
}

// loaders parse each file at its first use, so that listing accounts reads only the presets that they have.
var loaders = sync.OnceValue(func() map[string]func() Preset {
	paths, _ := fs.Glob(files, "presets/*.toml") // the pattern is well formed
	all := map[string]func() Preset{}
	for _, at := range paths {
		name := strings.TrimSuffix(path.Base(at), ".toml")
		all[name] = sync.OnceValue(func() Preset {
			data, _ := files.ReadFile(at) // it has just been listed
			p, err := parse(name, string(data))
			if err != nil {
				panic(fmt.Sprintf("%s: %v", at, err)) // it is part of the program, and the tests load it
			}
			return p
		})
	}
	return all
})

// All returns the presets by name.
func All() []Preset {
	var all []Preset
	for _, name := range slices.Sorted(maps.Keys(loaders())) {
		all = append(all, loaders()[name]())
	}
	return all
}

// Named returns the preset with this name, in any case.
func Named(name string) (p Preset, found bool) {
	if load := loaders()[strings.ToLower(name)]; load != nil {
		return load(), true
	}
	return Preset{}, false
}

// Find returns the preset with this name or title, in any case.
func Find(typed string) (p Preset, found bool) {
	typed = strings.TrimSpace(typed)
	if p, found := Named(typed); found {
		return p, true
	}
	for _, p := range All() {
		if strings.EqualFold(p.Title, typed) {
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
		Name: name, Title: f.Title, Mark: f.Mark, Summary: f.Summary, Keywords: f.Keywords, Grants: f.Grants,
		Setup: oneLine(f.Setup), Sources: f.Sources, Unconfirmed: oneLine(f.Unconfirmed),
		own: map[string]question{}, readings: f.Readings, refusals: f.Refusals, formulas: f.Settings,
	}
	if p.Provider, err = catalog.Find(f.Provider); err != nil {
		return Preset{}, err
	}
	for _, q := range f.Questions {
		field, isSetting := q.field(p.Provider)
		p.Questions = append(p.Questions, field)
		if !isSetting {
			p.own[q.Key] = q
		}
	}
	return p, nil
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
