package accounts

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/textfile"
	"github.com/tokentray/tokentray/internal/tomlfile"
)

const (
	settingsVersion = 1
	maxSettingsFile = 256 << 10
	maxSettings     = 100
)

// ErrNoAccount is in the error for a name that no account has.
var ErrNoAccount = errors.New("no such account")

// A settingsFile is accounts/NAME.toml as it was read.
type settingsFile struct {
	path     string
	text     string
	provider flows.Provider
	settings flows.Settings // cleaned, and without those that have a problem

	fatal    error          // why the file cannot be used or rewritten at all
	problems flows.Problems // with single lines, each of which setting its key mends
}

func (m *Manager) settingsDir() string { return filepath.Join(m.Dir(), "accounts") }

// SettingsPath is the file that holds an account's settings.
func (m *Manager) SettingsPath(name string) string {
	return filepath.Join(m.settingsDir(), name+".toml")
}

// Names lists the accounts in the folder, without opening the vault.
func (m *Manager) Names() ([]string, error) {
	files, err := os.ReadDir(m.settingsDir())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, flows.Failed.New("the accounts cannot be listed", "check the folder's permissions").Wrapping(err)
	}
	var names []string
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".toml"); ok && isFileName(name) && !file.IsDir() {
			names = append(names, name)
		}
	}
	return names, nil
}

// isFileName is looser than CheckName, so that a badly named file can be shown and removed.
// Editors keep their own files under a leading dot.
func isFileName(name string) bool {
	const longest = 240 // of a file system's 255 bytes, the rest is for extensions
	return name != "" && len(name) <= longest && name[0] != '.' && !strings.ContainsAny(name, `/\:`) && !strings.ContainsFunc(name, plain.IsControl)
}

// exists is true in doubt, so that a folder that cannot be read is not taken for an empty one.
func (m *Manager) exists(name string) bool {
	if !isFileName(name) {
		return false
	}
	info, err := os.Stat(m.SettingsPath(name))
	return err == nil && !info.IsDir() || err != nil && !errors.Is(err, fs.ErrNotExist)
}

// isTaken is false in doubt, so that writing gets to say what is wrong with the folder.
func (m *Manager) isTaken(name string) bool {
	_, err := os.Stat(m.SettingsPath(name))
	return isFileName(name) && err == nil
}

func (m *Manager) noAccount(name string) error {
	err := &flows.Error{Kind: flows.Invalid, Cause: "there is no such account", Next: "see: tokenctl list", Err: ErrNoAccount}
	names, _ := m.Names()
	if near := flows.Nearest(strings.ToLower(name), names); near != "" {
		err.Next = "did you mean " + near + "?"
	}
	return err
}

// readSettings fails only if there is no such file. It does not parse again what was parsed before,
// which may be nil.
func (m *Manager) readSettings(name string, before *settingsFile) (settingsFile, error) {
	if !m.exists(name) {
		return settingsFile{}, ErrNoAccount
	}
	path := m.SettingsPath(name)
	text, err := textfile.Read(path, maxSettingsFile)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return settingsFile{}, ErrNoAccount
	case err != nil:
		return settingsFile{path: path, fatal: flows.Invalid.New("the settings file cannot be read", "check its size and permissions").Wrapping(err)}, nil
	case before != nil && before.fatal == nil && before.text == text:
		return *before, nil
	}
	file := parseSettings(path, text)
	if problem := CheckName(name); problem != nil {
		file.fatal = flows.Invalid.New(path+": the "+problem.Cause, "rename the file; "+problem.Next)
	}
	return file, nil
}

func parseSettings(path, text string) settingsFile {
	file := settingsFile{path: path, text: text}
	var table map[string]any
	if file.fatal = tomlfile.Decode(path, text, &table); file.fatal != nil {
		return file
	}
	definition, problems := DecodeTable(table)
	file.provider, file.settings = definition.Provider, definition.Settings
	for _, f := range file.provider.Fields {
		if f.Type.IsSecret() && file.settings[f.Key] != "" {
			delete(file.settings, f.Key)
			problems = append(problems, flows.BadSetting(f.Key, "is a secret, which is never kept in this file",
				"enter it with Edit or with tokenctl set, which also takes it out of the file"))
		}
	}
	if len(problems) == 0 {
		return file
	}
	statements := tomlfile.Statements(text)
	for _, problem := range problems {
		placed := tomlfile.At(path, tomlfile.LineIn(statements, problem.Field), problem)
		switch {
		case errors.Is(problem, vault.ErrNewer):
			file.fatal = vault.Newer(path)
		case file.provider.Name == "" || !isMendable(problem.Field, table[problem.Field]):
			file.fatal = placed
		default:
			file.problems = append(file.problems, placed)
		}
	}
	return file
}

// isMendable reports whether replacing or removing the key's own lines leaves the rest of the file as it was meant.
func isMendable(key string, value any) bool {
	switch value.(type) {
	case map[string]any, []map[string]any:
		return false
	}
	return tomlfile.Fold(key) != "provider" && tomlfile.Fold(key) != "version"
}

// place puts the file, and the line if the setting has one, in front of a problem.
func (f settingsFile) place(problem *flows.Error) *flows.Error {
	return tomlfile.At(f.path, tomlfile.LineOf(f.text, problem.Field), problem)
}

// DecodeTable reads a decoded TOML table of a provider, its settings and perhaps a version. The
// definition has no provider if the table is of no use; each problem's Field is the key at fault.
func DecodeTable(table map[string]any) (Definition, flows.Problems) {
	var problems flows.Problems
	typed := flows.Settings{}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		text, ok := tomlfile.Text(table[key])
		if _, twice := typed[tomlfile.Fold(key)]; twice {
			problems = append(problems, flows.BadSetting(key, "is given twice", "remove one of the two"))
		} else if !ok {
			problems = append(problems, flows.BadSetting(key, "is not text, a number or a list", `write it as key = "value"`))
		} else {
			typed[tomlfile.Fold(key)] = text
		}
	}
	if problem := CheckVersion(typed["version"]); problem != nil {
		return Definition{}, flows.Problems{problem}
	}
	if len(table) > maxSettings {
		return Definition{}, flows.Problems{flows.Invalid.New("there are more than the limit of 100 settings", "check that it is the right file")}
	}
	if typed["provider"] == "" {
		return Definition{}, flows.Problems{flows.BadSetting("provider", "is missing", `add a line such as provider = "oauth2"`)}
	}
	provider, err := catalog.Find(typed["provider"])
	if problem := flows.AsError(err); err != nil {
		problem.Field = "provider"
		return Definition{}, flows.Problems{problem}
	}
	delete(typed, "version")
	delete(typed, "provider")
	settings, more := provider.Clean(typed)
	return Definition{Provider: provider, Settings: settings.With(nil)}, append(problems, more...)
}

// CheckVersion says what is wrong with the version of a settings or export file. None means the first.
func CheckVersion(text string) *flows.Error {
	version, err := strconv.Atoi(strings.TrimSpace(text))
	switch {
	case text == "" || version == settingsVersion:
		return nil
	case err == nil && version > settingsVersion:
		return vault.Newer("the file")
	}
	return flows.BadSetting("version", "is not a version of this file", "write version = 1")
}

// rewritten returns the file with the settings in s, and without the lines of the keys in dropped.
// Comments and unchanged lines stay as the user wrote them.
func (f settingsFile) rewritten(provider flows.Provider, s flows.Settings, dropped []string) []byte {
	if f.fatal != nil || f.provider.Name != provider.Name {
		f = settingsFile{text: tomlfile.Line("version", settingsVersion) + tomlfile.Line("provider", provider.Name)}
	}
	lines := map[string]string{}
	for _, key := range dropped {
		lines[tomlfile.Fold(key)] = ""
	}
	var order []string
	for _, field := range provider.Fields {
		order = append(order, field.Key)
		_, isDropped := lines[field.Key]
		switch value := s[field.Key]; {
		case field.Type.IsSecret(), value == f.settings[field.Key] && !isDropped:
		case value == "":
			lines[field.Key] = ""
		default:
			lines[field.Key] = tomlfile.SettingLine(field, s)
		}
	}
	return []byte(tomlfile.Edit(f.text, lines, order))
}
