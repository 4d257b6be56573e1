package formats

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

// The environments of an .http file are in a file of this name beside it. Their secrets are in
// http-client.private.env.json, which is read only if the user gives it.
const (
	httpEnvironmentFile = "http-client.env.json"
	sharedEnvironment   = "$shared"
)

// isHTTPEnvironments knows an object of objects of variables.
func isHTTPEnvironments(document source.Value) bool {
	names := document.Names()
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return !document.At(name).IsObject() })
}

// httpEnvironments reads the file that is beside path, and over that the one that was given. Notes go to file.
func httpEnvironments(path string, beside Beside, file *tree.File) ([]*tree.Environment, error) {
	var documents []httpVariables
	usual := filepath.Join(filepath.Dir(path), httpEnvironmentFile)
	if info, err := os.Lstat(usual); beside.OnDisk && err == nil && info.Mode().IsRegular() {
		if document, err := readHTTPEnvironments(usual, file); err == nil {
			documents = append(documents, document)
			file.Read = append(file.Read, "the variables in "+httpEnvironmentFile+", which is beside the file")
		} else {
			file.Skipped = append(file.Skipped, tree.Note{What: httpEnvironmentFile, Why: tree.Shorten(err.Error(), 300)})
		}
	}
	if beside.Environment != "" {
		document, err := readHTTPEnvironments(beside.Environment, file)
		if err != nil {
			return nil, err
		}
		documents = append(documents, document)
	}
	var names []string
	var shared tree.Scope
	for _, document := range documents {
		names, shared = append(names, document.Names()...), shared.With(document.layer(sharedEnvironment))
	}
	var environments []*tree.Environment
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		e := &tree.Environment{Name: tree.Shorten(name, longestEnvironment), Under: shared}
		for _, document := range documents {
			e.Under = e.Under.With(document.layer(name))
		}
		if name != sharedEnvironment {
			environments = append(environments, e)
		}
	}
	if environments == nil {
		return []*tree.Environment{{Under: shared}}, nil
	}
	return environments, nil
}

// httpVariables are the environments of one file.
type httpVariables struct {
	source.Value
	isPrivate bool // so each variable counts as one that is marked secret
}

func (h httpVariables) layer(environment string) tree.Layer {
	find := nestedVariables(h.At(environment))
	if find == nil {
		return nil
	}
	return func(name string) (tree.Variable, bool) {
		v, isSet := find(name)
		v.Secret = h.isPrivate
		return v, isSet
	}
}

func readHTTPEnvironments(path string, file *tree.File) (httpVariables, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return httpVariables{}, err
	}
	file.Changed = append(file.Changed, NoteEncoding(path, data)...)
	document, err := source.ParseJSON(path, source.WithoutComments(source.Decode(data)))
	if err != nil {
		return httpVariables{}, err
	}
	if inSettings := document.At("rest-client.environmentVariables"); inSettings.Exists() { // of VS Code
		document = inSettings
	}
	if members, ok := document.Decoded.(object); ok {
		delete(members, "$schema")
	}
	if !isHTTPEnvironments(document) {
		return httpVariables{}, flows.Invalid.New(path+" has no environments for an .http file",
			"choose a file such as "+httpEnvironmentFile)
	}
	return httpVariables{document, strings.HasSuffix(path, ".private.env.json")}, nil
}
