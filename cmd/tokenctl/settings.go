package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/pemkey"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// settingFlags are the ways to give a setting that keep it out of the shell's history and the process list.
type settingFlags struct{ env, file []string }

func (f *settingFlags) addTo(command *cobra.Command) {
	command.Flags().StringArrayVar(&f.env, "env", nil, "take a setting from the environment, as `KEY=VARIABLE`")
	command.Flags().StringArrayVar(&f.file, "file", nil, "take a setting from a file, as `KEY=PATH`; - is stdin")
}

// settings gathers what the arguments and the flags give.
func (c *cli) settings(provider flows.Provider, args []string, f settingFlags) (flows.Settings, error) {
	values, err := c.namedValues(args, f, couldBeKey)
	settings := flows.Settings{}
	for _, given := range values {
		key, value := given.Name, given.Value
		if field, unknown := provider.Field(key); unknown == nil {
			key, value = field.Key, anchored(field, value)
		}
		settings[key] = value
	}
	return settings, err
}

// namedValues reads each KEY=VALUE of the arguments and the flags.
func (c *cli) namedValues(args []string, f settingFlags, isKey func(string) bool) ([]flows.Pair, error) {
	var values []flows.Pair
	for _, source := range []struct {
		pairs []string
		read  func(string) (string, error)
	}{
		{args, func(value string) (string, error) { return value, nil }},
		{f.env, fromEnvironment},
		{f.file, c.fromFile},
	} {
		for _, pair := range source.pairs {
			key, value, ok := strings.Cut(pair, "=")
			if !ok || !isKey(key) {
				return nil, flows.Invalid.New("a setting does not start with KEY=", "write KEY=VALUE, in quotes if it has spaces")
			}
			value, err := source.read(value)
			if err != nil {
				return nil, err
			}
			values = append(values, flows.Pair{Name: key, Value: value})
		}
	}
	return values, nil
}

// couldBeKey tells a mistyped key, which the error quotes, from a stray base64 secret, which ends in = too.
func couldBeKey(text string) bool {
	const longest = 21 // 16 bytes in base64 are 22 characters and ==
	return text != "" && len(text) <= longest && !strings.ContainsAny(text, "+/")
}

func fromEnvironment(variable string) (string, error) {
	if value := os.Getenv(variable); flows.Trim(value) != "" {
		return value, nil
	}
	// The name is not repeated: after --env key=$VARIABLE it is the secret itself.
	return "", flows.Invalid.New("a variable named by --env is empty or not exported", "export it, and give its name without the $")
}

// fromFile refuses a blank file, which is what a failed command leaves, since an empty value erases a setting.
func (c *cli) fromFile(path string) (string, error) {
	data, err := c.readInput(path, 4*flows.MaxSetting) // room for UTF-16 and CRLF
	data = string(pemkey.AsText([]byte(data)))
	text := strings.TrimRight(textfile.Decode([]byte(data)), "\n")
	if err == nil && flows.Trim(text) == "" {
		err = flows.Invalid.New(inputName(path)+" is empty, so nothing was changed", "put the value in it; to remove a setting, give KEY= instead")
	}
	if !utf8.ValidString(data) && textfile.Oddity([]byte(data)) == "" {
		c.tell(inputName(path) + " is not UTF-8 and is read as Windows-1252; if that is wrong, save it as UTF-8")
	}
	return text, err
}

// anchored makes a path mean the same from any folder.
func anchored(field flows.Field, value string) string {
	path := pasted.Path(value)
	if field.Type != flows.File || path == "" || strings.HasPrefix(path, "~/") {
		return value
	}
	if full, err := filepath.Abs(pasted.FromHome(path)); err == nil {
		return full
	}
	return value
}

// askSecrets has a person fill in those of the account's secrets that wanted picks, if d with the
// typed settings is otherwise in order. A password is called for by a proxy's user or an encrypted key.
func (c *cli) askSecrets(d accounts.Definition, typed flows.Settings, wanted func(f flows.Field, calledFor bool) bool) (flows.Settings, error) {
	answers := flows.Settings{}
	typed, refused := d.Provider.Accept(typed)
	d.Settings = d.Settings.With(typed)
	d, problems := d.Clean()
	if len(refused) > 0 || len(problems) > 0 || !interactive() {
		return answers, nil
	}
	effective := d.Provider.Effective(d.Settings)
	calledFor := c.m.MissingPasswords(d)
	for _, f := range d.Provider.Fields {
		typeable := f.Type == flows.Secret || f.Type == flows.Password // a private key has several lines
		if !typeable || !f.When.Holds(effective) || effective[f.Key] != "" || !wanted(f, slices.Contains(calledFor, f.Key)) {
			continue
		}
		question := f.Label
		if !f.Required {
			question += " (Enter for none)"
		}
		var err error
		if answers[f.Key], err = c.askSecret(question); err != nil {
			return nil, err
		}
	}
	return answers.With(nil), nil
}
