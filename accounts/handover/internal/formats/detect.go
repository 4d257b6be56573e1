// Package formats has a reader for each format. A reader makes a [tree.File] of what is written, and
// does not decide which request is a login. It runs no script, and follows no reference to an address.
package formats

import (
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// Read hands a file to the reader of its format.
func Read(path, text, environmentPath string) (tree.File, error) {
	if strings.TrimSpace(text) == "" {
		return tree.File{}, flows.Invalid.New(path+" is empty", "export it again, or ask for it again")
	}
	var document source.Value
	var err error
	switch syntaxOf(text) {
	case inCurl:
		return readCurl(text)
	case inBru:
		file, err := parseBru(path, text)
		if err != nil {
			return tree.File{}, err
		}
		return readBruno(source.Value{Decoded: bruItem(file, "")}), nil
	case inJSON:
		document, err = source.ParseJSON(path, text)
		if err != nil && flowStyle().MatchString(text) {
			document, err = source.ParseYAML(path, text)
		}
	case inYAML:
		document, err = source.ParseYAML(path, text)
	}
	if err != nil {
		return tree.File{}, err
	}
	switch postman := unwrap(document, "collection"); {
	case isInsomnia(document):
		return readInsomnia(path, document)
	case isPostman(postman):
		return readPostman(postman, environmentPath)
	case isOpenCollection(document):
		return readOpenCollection(document), nil
	case isBruno(document):
		return readBruno(document), nil
	case isPostmanV1(postman):
		return tree.File{}, flows.Invalid.New(path+" is in Postman's old v1 format", "export the collection again as Collection v2.1")
	case isPostmanEnvironment(unwrap(document, "environment")):
		return tree.File{}, flows.Invalid.New(path+" is a Postman environment, which has variables but no accounts",
			"import the collection, and give this file as its environment").Offering(flows.GiveEnvironment)
	}
	return tree.File{}, flows.Invalid.New(path+" is not a TokenTray export, a curl command, or a collection from Postman, Insomnia or Bruno", "check that it is the right file")
}

// IsExport reports whether text is TokenTray's own TOML, which is not for this package to read.
func IsExport(text string) bool { return syntaxOf(text) == inTOML }

type syntax int

const (
	unknownSyntax syntax = iota
	inTOML
	inJSON
	inYAML
	inBru
	inCurl
)

// flowStyle is YAML that starts as JSON does, but with a name that has no quotes.
var flowStyle = lazy.Regexp(`^\s*\{\s*[\w']+\s*:`)

// syntaxOf goes by the first line that only one of the formats would have, without parsing, so that
// a broken file gets the complaint of the right parser.
func syntaxOf(text string) syntax {
	if isCurl(text) {
		return inCurl
	}
	if isBru(text) {
		return inBru
	}
	if start := strings.TrimSpace(text); strings.HasPrefix(start, "{") || strings.HasPrefix(start, "//") || strings.HasPrefix(start, "/*") {
		return inJSON
	}
	for line := range strings.Lines(text) {
		end := strings.IndexAny(line, "=:.]")
		if end < 0 {
			end = len(line) - 1
		}
		key := tomlfile.Fold(strings.Trim(line[:end], " \t[\"'"+source.CurlyQuotes))
		switch {
		case line[end] == ':':
			if key == "type" || key == "_type" || key == "__export_format" || key == "resources" || key == "collection" || key == "opencollection" {
				return inYAML
			}
		case key == "accounts", line[end] == '=' && (key == "version" || key == "provider"):
			return inTOML
		}
	}
	return unknownSyntax
}
