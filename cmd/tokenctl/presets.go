package main

import (
	"fmt"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
)

// findProvider returns the provider with this name, or else the preset with its provider.
func findProvider(name string) (flows.Provider, *preset.Preset, error) {
	provider, err := catalog.Find(name)
	if err == nil {
		return provider, nil, nil
	}
	if p, found := preset.Find(name); found {
		return p.Provider, &p, nil
	}
	var names []string
	for _, p := range catalog.All() {
		names = append(names, p.Name)
	}
	for _, p := range preset.All() {
		names = append(names, p.Name)
	}
	problem := *flows.AsError(err)
	problem.Next = "use one of: " + strings.Join(names, ", ")
	if near := flows.Nearest(strings.ToLower(name), names); near != "" {
		problem.Next = "did you mean " + near + "?"
	}
	return flows.Provider{}, nil, &problem
}

// presetSettings is [cli.settings] for the answers to a preset.
func (c *cli) presetSettings(p preset.Preset, args []string, flags settingFlags) (flows.Settings, error) {
	answers, err := c.settings(p.Form(), args, flags)
	if err != nil {
		return nil, err
	}
	settings, problems := p.Settings(answers)
	return settings, problems.Err()
}

// changesTo is [cli.settings] for an account that exists. One that has a preset also takes new answers to its questions.
func (c *cli) changesTo(d accounts.Definition, args []string, flags settingFlags) (flows.Settings, error) {
	known, found := preset.Recognise(d.Provider, d.Settings)
	if !found {
		return c.settings(d.Provider, args, flags)
	}
	typed, err := c.settings(known.Preset.Form(), args, flags)
	if err != nil {
		return nil, err
	}
	changes, problems := known.Changes(typed)
	return changes, problems.Err()
}

// presetListing has the questions for settings: with those, an account can be added as for a provider.
func presetListing(p preset.Preset) providerListing {
	l := newProviderListing(flows.Provider{Name: p.Name, Title: p.Title, Summary: p.Summary, Fields: p.Questions})
	l.PresetFor, l.Setup, l.RedirectURI = p.Provider.Name, p.Setup, p.RedirectURI()
	return l
}

func printPreset(p preset.Preset) {
	fmt.Fprintf(stdout, "%s: %s\n\n%s\n", p.Title, p.Summary, p.Setup)
	if redirect := p.RedirectURI(); redirect != "" {
		fmt.Fprintln(stdout, "Redirect URI:", redirect)
	}
	printFields(p.Questions)
	fmt.Fprintf(stdout, "\nAny setting of %s may be given too; see: tokenctl providers %[1]s\n", p.Provider.Name)
}
