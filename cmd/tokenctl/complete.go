package main

import (
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
)

// Completions never open the vault, since Tab must not bring up an unlock prompt. They drop errors,
// having nobody to tell.

const (
	whole   = cobra.ShellCompDirectiveNoFileComp
	partial = whole | cobra.ShellCompDirectiveNoSpace
)

func (c *cli) completeName(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, whole
	}
	names, _ := c.m.Names()
	return names, whole
}

func (c *cli) completeNames(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	names, _ := c.m.Names()
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(args, name) }), whole
}

func completeProvider(_ *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, whole
	}
	for _, p := range catalog.All() {
		names = append(names, cobra.CompletionWithDesc(p.Name, p.Title))
	}
	for _, p := range preset.All() {
		names = append(names, cobra.CompletionWithDesc(p.Name, p.Title))
	}
	return names, whole
}

func completeAdd(command *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	switch len(args) {
	case 0:
		return nil, whole
	case 1:
		return completeProvider(command, nil, typed)
	}
	return completeSetting(args[1], typed)
}

func (c *cli) completeSet(command *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return c.completeName(command, args, typed)
	}
	var file struct{ Provider, Preset string }
	_, _ = toml.DecodeFile(c.m.SettingsPath(args[0]), &file)
	if p, found := preset.Named(file.Preset); found && p.Provider.Name == file.Provider {
		return completeSetting(p.Name, typed)
	}
	return completeSetting(file.Provider, typed)
}

func completeSetting(providerName, typed string) (keys []cobra.Completion, _ cobra.ShellCompDirective) {
	if strings.Contains(typed, "=") {
		return nil, whole
	}
	provider, fromPreset, _ := findProvider(providerName)
	if fromPreset != nil {
		provider = fromPreset.Form()
	}
	for _, f := range provider.Fields {
		keys = append(keys, cobra.CompletionWithDesc(f.Key+"=", f.Label))
	}
	return keys, partial
}
