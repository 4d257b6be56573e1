// Package handover reads and writes the files in which accounts travel between people.
//
// TokenTray's own export is TOML, in an age file if it holds secrets. It is read strictly: one fault
// refuses the file. Collections, API descriptions, client files and curl commands were made for
// something else, so what fits is taken from them and the rest is reported.
//
// The work on those is done by internal packages: source reads text, JSON and YAML within limits;
// formats turns each format into a tree of folders and requests; and infer finds the accounts in that tree.
//
// Nothing is stored here. [accounts.Manager.Preview] and [accounts.Manager.Import] take it from there.
package handover

import (
	"slices"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/formats"
	"github.com/tokentray/tokentray/accounts/handover/internal/infer"
	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
)

// MaxFile is the size in bytes of the largest file that is read.
const MaxFile = source.MaxFile

// CurlFormat is the [Bundle.Format] of a curl command.
const CurlFormat = tree.CurlFormat

// Options are what some files need besides their path.
type Options struct {
	Environment string // path of an environment file for a Postman collection or an .http file, or ""
	Passphrase  string // of an encrypted export
	// AllowSecretVariables lets the [Bundle.SecretVariables] go into settings files. Otherwise they are blanks.
	AllowSecretVariables bool
}

// A Bundle is what a file has to offer.
type Bundle struct {
	Format string // such as "TokenTray export", "Postman collection" or [CurlFormat]
	// Accounts are clean and have distinct names; they may have blanks. If there are none, Skipped says why.
	Accounts         []accounts.Definition
	Changed          []Skip // how accounts differ from what the file says
	Skipped          []Skip // what gave no account
	TakesEnvironment bool   // [Options.Environment] may change the result

	// SecretVariables are marked secret in the file, but stand in settings that are not, such as a client ID.
	SecretVariables []string
	// Environments has a number for each account of a collection, by name. Among those with the same
	// number, a variable means the same.
	Environments map[string]int
	// Evidence has an entry for each account that was worked out from another program's file, by name.
	Evidence map[string]Evidence
}

// Evidence says how sure an account is. Each text is a single line without secrets.
type Evidence struct {
	Read    []string // what the file says
	Assumed []string // what it leaves open
	// Doubt is why the account should be imported only if somebody chooses it, or "".
	Doubt string
	// Environment names the file's environment that the account comes from, if it is just one.
	Environment string
}

// A Skip is something that was not taken as it stood. Both parts are single lines without secrets.
type Skip struct{ What, Why string }

// ReadFile reads the accounts in a file, whose format it tells from the content, or in a Bruno folder.
// The error is a [*flows.Error] that never quotes a value.
func ReadFile(path string, options Options) (Bundle, error) {
	if folder := formats.BrunoFolderOf(path); folder != "" {
		file, err := formats.ReadFolder(folder)
		if err != nil {
			return Bundle{}, err
		}
		bundle, err := bundleOf(folder, file, options)
		return bundle.withUnused(options), err
	}
	data, err := source.ReadFile(path)
	if err != nil {
		return Bundle{}, err
	}
	return read(path, data, options, true)
}

// Read is [ReadFile] for what was pasted or piped. Messages call it name.
func Read(name string, data []byte, options Options) (Bundle, error) {
	return read(name, data, options, false)
}

func read(name string, data []byte, options Options, onDisk bool) (Bundle, error) {
	if len(data) > MaxFile {
		return Bundle{}, source.TooLarge(name)
	}
	text, err := openText(name, data, options.Passphrase)
	if err != nil {
		return Bundle{}, err
	}
	bundle, err := readAccounts(name, text, options, onDisk)
	if err != nil {
		return Bundle{}, err
	}
	bundle.Changed = append(skipsOf(formats.NoteEncoding(name, data)), bundle.Changed...)
	return bundle.withUnused(options), nil
}

func readAccounts(name, text string, options Options, onDisk bool) (Bundle, error) {
	if formats.IsExport(text) {
		return readExport(name, text)
	}
	file, err := formats.Read(name, text, formats.Beside{Environment: options.Environment, OnDisk: onDisk})
	if err != nil {
		return Bundle{}, err
	}
	return bundleOf(name, file, options)
}

func bundleOf(name string, file tree.File, options Options) (Bundle, error) {
	found, err := infer.Accounts(name, file, options.AllowSecretVariables)
	if err != nil {
		return Bundle{}, err
	}
	evidence := map[string]Evidence{}
	for name, e := range found.Evidence {
		evidence[name] = Evidence(e)
	}
	return Bundle{
		Evidence: evidence, Format: file.Format, TakesEnvironment: file.TakesEnvironment,
		Accounts: found.Accounts, SecretVariables: found.SecretVariables, Environments: found.Environments,
		Changed: skipsOf(file.Changed, found.Changed), Skipped: skipsOf(found.Skipped),
	}, nil
}

func skipsOf(lists ...[]tree.Note) []Skip {
	var skips []Skip
	for _, n := range slices.Concat(lists...) {
		skips = append(skips, Skip(n))
	}
	return skips
}

func (b Bundle) withUnused(options Options) Bundle {
	if options.Environment != "" && !b.TakesEnvironment {
		b.Skipped = append(b.Skipped, Skip{"the environment file", "only a Postman collection or an .http file takes one"})
	}
	return b
}
