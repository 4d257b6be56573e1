// Package formats has a reader for each format. A reader makes a [tree.File] of what is written, and
// does not decide which request is a login. It runs no script, and follows no reference to an address.
package formats

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// Beside says where a file's environments are.
type Beside struct {
	Environment string // the path of the file that the user gave, or ""
	OnDisk      bool   // the text is from a file, so its folder may have one
}

// Read hands a file to the reader of its format.
func Read(path, text string, beside Beside) (tree.File, error) {
	if strings.TrimSpace(text) == "" {
		return tree.File{}, flows.Invalid.New(path+" is empty", "export it again, or ask for it again")
	}
	var document source.Value
	var err error
	switch syntaxOf(text) {
	case inCurl:
		return readCurl(text)
	case inHTTP:
		return readHTTPFile(path, text, beside)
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
		return readPostman(postman, beside.Environment)
	case isOpenCollection(document):
		return readOpenCollection(document), nil
	case isBruno(document):
		return readBruno(document), nil
	case isOpenAPI(document):
		return readOpenAPI(path, document)
	case isGoogleClient(document):
		return readGoogleClient(document, text), nil
	case isKeycloakAdapter(document):
		return readKeycloakAdapter(document), nil
	}
	return tree.File{}, refusal(path, text, document)
}

// refusal names the format of a file that is not read, if it is a known one.
func refusal(path, text string, document source.Value) error {
	const (
		useCurl  = "copy its login request as a curl command, and import that"
		giveBoth = "import the collection, and give this file as its environment"
	)
	notRead := func(what, next string) error {
		return flows.Invalid.New(path+" is "+what+", which TokenTray does not read", next)
	}
	if first := document.At("0"); first.IsObject() { // some programs export a list of collections
		document = first
	}
	switch {
	case document.Get("v").Exists() && (document.Get("requests").Exists() || document.Get("variables").Exists()):
		return notRead("a Hoppscotch export", useCurl)
	case strings.Contains(document.Get("client").Word()+document.Get("clientName").Word(), "thunder"):
		return notRead("a Thunder Client export", useCurl)
	case document.Get("log").Get("entries").Exists():
		return notRead("a HAR recording", useCurl)
	case document.Get("apidogProject").Exists(), document.Get("apifoxProject").Exists():
		return notRead("an Apidog or Apifox project", "export it as OpenAPI or for Postman")
	case document.Get("realm").Exists() && document.Get("clients").Exists():
		return notRead("the export of a Keycloak realm", "download the adapter file of one client instead")
	case document.Get("asyncapi").Exists():
		return notRead("an AsyncAPI description", "add the account by hand")
	case document.Get("swaggerVersion").Exists(), strings.HasPrefix(text, "#%RAML"):
		return notRead("a Swagger 1 or RAML description", "convert it to OpenAPI 3")
	case strings.Contains(text[:min(len(text), 1000)], "soapui-project"):
		return notRead("a SoapUI project", useCurl)
	case isPostmanV1(unwrap(document, "collection")):
		return flows.Invalid.New(path+" is in Postman's old v1 format", "export the collection again as Collection v2.1")
	case isPostmanEnvironment(unwrap(document, "environment")):
		return flows.Invalid.New(path+" is a Postman environment, which has variables but no accounts",
			giveBoth).Offering(flows.GiveEnvironment)
	case strings.HasSuffix(path, ".env.json"), document.At("rest-client.environmentVariables").Exists():
		return flows.Invalid.New(path+" has the variables of an .http file, but no accounts", giveBoth).Offering(flows.GiveEnvironment)
	}
	return flows.Invalid.New(path+" is in no format that TokenTray reads",
		"choose a TokenTray export, a Postman, Insomnia or Bruno collection, an OpenAPI or .http file, "+
			"a client file of Google or Keycloak, or a curl command")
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
	inHTTP
)

var (
	jsonStart = lazy.Regexp(`^\s*(?:\{|//|/\*|\[\s*\{)`)
	yamlKeys  = []string{"type", "_type", "__export_format", "resources", "collection", "opencollection", "openapi", "swagger", "asyncapi"}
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
	if isHTTPFile(text) {
		return inHTTP
	}
	if jsonStart().MatchString(text) {
		return inJSON
	}
	for line := range strings.Lines(text) {
		end := strings.IndexAny(line, "=:.]")
		if end < 0 {
			end = len(line) - 1
		}
		key := tomlfile.Fold(strings.Trim(line[:end], " \t[\"'"+source.CurlyQuotes))
		switch {
		case strings.HasPrefix(line, "POST http"), strings.HasPrefix(line, "POST {{"): // after a heading that is no comment
			return inHTTP
		case line[end] == ':':
			if slices.Contains(yamlKeys, key) {
				return inYAML
			}
		case key == "accounts", line[end] == '=' && (key == "version" || key == "provider"):
			return inTOML
		}
	}
	return unknownSyntax
}
