package handover

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

const (
	exportVersion = 1
	exportHeading = "# TokenTray accounts. Drop this file on the TokenTray window, or run: tokenctl import FILE\n"

	// These comments go on with "NAME: KEY, KEY". An import reads them back; see [blankLeftOut].
	secretsLeftOut = "# Secrets left out of "
	tokensLeftOut  = "# Tokens are not exported, and are left out of "
)

// Export returns the accounts as readable TOML, without their secrets.
func Export(definitions []accounts.Definition) []byte { return export(definitions, false) }

// ExportSecrets returns the accounts with their secrets, but without issued tokens, as an
// ASCII-armored age file. An empty passphrase is refused with [ErrNoPassphrase].
func ExportSecrets(definitions []accounts.Definition, passphrase string) ([]byte, error) {
	return seal(export(definitions, true), passphrase, workFactor)
}

func export(definitions []accounts.Definition, withSecrets bool) []byte {
	var out strings.Builder
	out.WriteString(exportHeading + tomlfile.Line("version", exportVersion))
	for _, d := range definitions {
		out.WriteString("\n[" + toml.Key{"accounts", d.Name}.String() + "]\n" + tomlfile.Line("provider", d.Provider.Name))
		var secrets, tokens []string
		for _, f := range d.Provider.Fields {
			switch {
			case d.Settings[f.Key] == "":
			case isToken(f):
				tokens = append(tokens, f.Key)
			case f.Type.IsSecret() && !withSecrets:
				secrets = append(secrets, f.Key)
			default:
				out.WriteString(tomlfile.SettingLine(f, d.Settings))
			}
		}
		out.WriteString(blank.Templates(d.Unfilled).Open(d.Provider, d.Settings).Lines())
		out.WriteString(leftOutLine(secretsLeftOut, d.Name, secrets) + leftOutLine(tokensLeftOut, d.Name, tokens))
	}
	return []byte(out.String())
}

// isToken reports whether a secret is itself a login, as an issued OAuth 1 token is.
func isToken(f flows.Field) bool { return f.Type.IsSecret() && f.Binds }

func leftOutLine(opening, name string, keys []string) string {
	if len(keys) == 0 {
		return ""
	}
	return opening + name + ": " + strings.Join(keys, ", ") + "\n"
}

// WriteFile puts an export at path, whole or not at all, for only the user to read.
func WriteFile(path string, data []byte) error {
	if err := atomicfile.WriteChosen(path, data); err != nil {
		return flows.Failed.New("the file cannot be written", "choose another place").Wrapping(err)
	}
	return nil
}
