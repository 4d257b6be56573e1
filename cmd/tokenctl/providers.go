package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
)

// A providerListing is the JSON of providers. Scripts rely on its names.
type providerListing struct {
	Name     string           `json:"name"`
	Title    string           `json:"title"`
	Summary  string           `json:"summary"`
	Settings []settingListing `json:"settings"`

	// These are for a preset.
	PresetFor   string `json:"preset_for,omitempty"` // the provider of the accounts that it writes
	Setup       string `json:"setup,omitempty"`
	RedirectURI string `json:"redirect_uri,omitempty"`
}

type settingListing struct {
	Key      string      `json:"key"`
	Label    string      `json:"label"`
	Help     string      `json:"help"`
	Type     flows.Type  `json:"type"`
	Choices  []string    `json:"choices,omitempty"`
	Default  string      `json:"default,omitempty"`
	When     string      `json:"when,omitempty"`
	Required bool        `json:"required"`
	Secret   bool        `json:"secret"`
	Advanced bool        `json:"advanced"`
	Group    flows.Group `json:"group,omitempty"`
}

func newProviderListing(p flows.Provider) providerListing {
	l := providerListing{Name: p.Name, Title: p.Title, Summary: p.Summary}
	for _, f := range p.Fields {
		l.Settings = append(l.Settings, settingListing{
			Key: f.Key, Label: f.Label, Help: f.Help, Type: f.Type, Choices: f.Choices, Default: f.Fallback(),
			When: f.When.String(), Required: f.Required, Secret: f.Type.IsSecret(), Advanced: f.Advanced, Group: f.Group,
		})
	}
	return l
}

func (c *cli) providers() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "providers [PROVIDER]", Short: "List the providers and presets, or the settings of one", Args: asUsed, ValidArgsFunction: completeProvider,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return printProviders(asJSON)
			}
			provider, fromPreset, err := findProvider(args[0])
			switch {
			case err != nil:
				return err
			case asJSON && fromPreset != nil:
				return printJSON(presetListing(*fromPreset))
			case asJSON:
				return printJSON(newProviderListing(provider))
			case fromPreset != nil:
				printPreset(*fromPreset)
			default:
				fmt.Fprintf(stdout, "%s: %s\n", provider.Title, provider.Summary)
				printFields(provider.Fields)
			}
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func printFields(fields []flows.Field) {
	for _, f := range fields {
		fmt.Fprintf(stdout, "\n%s\n    %s: %s\n", strings.TrimSpace(f.Key+"  "+qualities(f)), f.Label, f.Help)
	}
}

func printProviders(asJSON bool) error {
	var listings []providerListing
	rows := [][]string{{"PROVIDER", "TITLE", "ABOUT"}}
	for _, p := range catalog.All() {
		listings, rows = append(listings, newProviderListing(p)), append(rows, []string{p.Name, p.Title, p.Summary})
	}
	rows = append(rows, []string{"", "", ""}, []string{"PRESET", "TITLE", "ABOUT"})
	for _, p := range preset.All() {
		listings, rows = append(listings, presetListing(p)), append(rows, []string{p.Name, p.Title, p.Summary})
	}
	if asJSON {
		return printJSON(listings)
	}
	return printTable(rows)
}

// qualities is what a field's help does not say.
func qualities(f flows.Field) string {
	var parts []string
	add := func(holds bool, part string) {
		if holds {
			parts = append(parts, part)
		}
	}
	add(f.Required && f.Unless.Key == "", "required")
	add(f.Required && f.Unless.Key != "", "required unless "+f.Unless.String())
	add(f.Type.IsSecret(), "secret")
	add(f.Type.IsList(), "list")
	add(f.Type == flows.Switch, "true or false")
	add(f.Type == flows.Choice, choices(f))
	add(f.Default != "", "default "+f.Default)
	add(f.When.Key != "", "when "+f.When.String())
	return strings.Join(parts, "; ")
}

// choices marks the first as the default.
func choices(f flows.Field) string {
	return strings.Replace(strings.Join(f.Choices, ", "), ",", " (default),", 1)
}
