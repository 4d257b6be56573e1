package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// An OpenAPI or Swagger description becomes a folder for each security scheme, with the operations that
// need it. Operations that need none stand beside those folders.

const (
	maxPaths   = 20_000
	maxSchemes = 200
)

func isOpenAPI(document source.Value) bool {
	return document.Get("openapi").Text() != "" || document.Get("swagger").Text() != ""
}

type openAPI struct {
	document source.Value
	paths    source.Value
	file     tree.File
	root     *tree.Node
	server   string

	folders   map[string]*tree.Node      // by the scheme's name
	scopes    map[string]map[string]bool // that operations ask of each scheme
	tokenURLs map[string]bool            // which are logins of a scheme already
	skipped   tree.Notes
	schemas   schemaReader
}

func readOpenAPI(path string, document source.Value) (tree.File, error) {
	version := cmp.Or(document.Get("openapi").Word(), document.Get("swagger").Word())
	if major, _, _ := strings.Cut(version, "."); major != "2" && major != "3" {
		return tree.File{}, flows.Invalid.New(path+" is in a version of OpenAPI that TokenTray does not read",
			"convert it to version 2 or 3")
	}
	o := &openAPI{
		document: document, file: tree.File{Format: "OpenAPI description"}, schemas: schemaReader{document: document},
		root:    &tree.Node{Name: cmp.Or(document.Get("info").Get("title").Text(), "API")},
		folders: map[string]*tree.Node{}, scopes: map[string]map[string]bool{}, tokenURLs: map[string]bool{},
	}
	o.paths = o.inside("paths", document.Get("paths"))
	if len(o.paths.Names()) > maxPaths {
		return tree.File{}, source.PastLimit(path, fmt.Sprintf("has more than the limit of %d paths", maxPaths))
	}
	o.chooseServer()
	o.root.Variables = layerOf(map[string]string{"server": o.server})
	o.eachOperation(o.noteScopes)
	schemes := document.Get("securityDefinitions")
	if !schemes.Exists() {
		schemes = o.inside("components", document.Get("components")).Get("securitySchemes")
	}
	schemes = o.inside("the security schemes", schemes)
	if len(schemes.Names()) > maxSchemes {
		return tree.File{}, source.PastLimit(path, fmt.Sprintf("has more than the limit of %d security schemes", maxSchemes))
	}
	for _, name := range schemes.Names() {
		if scheme := o.inside(name, schemes.At(name)); scheme.Exists() {
			o.addScheme(name, scheme)
		}
	}
	o.eachOperation(o.addOperation)
	for _, folder := range o.root.Children {
		if folder.Request == nil && folder.Children == nil { // a scheme that no operation names is for this server too
			folder.Adopt(&tree.Node{Request: &tree.Request{Method: "GET", URL: "{{server}}/"}})
		}
	}
	o.file.Collections = []*tree.Collection{{Root: o.root, Environments: []*tree.Environment{{}}}}
	o.file.Skipped = o.skipped.List()
	return o.file, nil
}

var serverVariable = lazy.Regexp(`\{+[^{}]+\}+`)

// firstServer takes the first of a list, as the programs that show a description do.
func firstServer(servers source.Value) string {
	first := servers.At("0")
	return serverVariable().ReplaceAllStringFunc(tree.Shorten(first.At("url").Text(), 2000), func(name string) string {
		name = strings.Trim(name, "{}")
		return cmp.Or(tree.Shorten(first.At("variables").At(name).At("default").Text(), 200), "{{"+name+"}}")
	})
}

func (o *openAPI) chooseServer() {
	servers := o.document.Get("servers")
	o.server = firstServer(servers)
	if o.document.Get("swagger").Exists() {
		o.server = o.document.Get("host").Text() + o.document.Get("basePath").Text()
		schemes := o.document.Get("schemes").Texts()
		if len(schemes) == 1 && o.document.Get("host").Text() != "" && !strings.Contains(o.server, "://") {
			o.server = schemes[0] + "://" + o.server
		}
	}
	if strings.HasPrefix(o.server, "//") {
		o.server = "https:" + o.server
	}
	if o.server == "" || o.server[0] == '/' || o.server[0] == '.' {
		o.server = "{{host}}" + strings.TrimLeft(o.server, ".")
	}
	o.server = strings.TrimRight(o.server, "/")
	if servers.At("1").Exists() {
		o.file.Assumed = append(o.file.Assumed, "you want the first of the file's servers")
	}
}

// address completes one that is relative to the server. Descriptions also write a path under the API from its root.
func (o *openAPI) address(v source.Value) string {
	written := strings.TrimSpace(v.Text())
	switch {
	case written == "" || strings.Contains(written, "://"):
		return written
	case written[0] == '/' && !o.paths.At(written).Exists():
		return blank.Server(o.server) + written
	}
	return o.server + "/" + strings.TrimLeft(written, "./")
}

// An operation is one method of a path.
type operation struct {
	source.Value
	method, path string
	shared       source.Value // by all methods of the path
}

func (o *openAPI) eachOperation(visit func(operation)) {
	for _, path := range o.paths.Names() {
		item := o.inside(path, o.paths.At(path))
		for _, method := range []string{"get", "post", "put", "patch", "delete"} {
			if described := item.At(method); described.IsObject() {
				visit(operation{described, strings.ToUpper(method), path, item})
			}
		}
	}
}

// inside returns what v is or refers to. If this file does not have that, it is skipped under name.
func (o *openAPI) inside(name string, v source.Value) source.Value {
	found := o.schemas.resolve(v)
	switch reference := found.At("$ref").Text(); {
	case v.Exists() && !found.Exists(), strings.HasPrefix(reference, "#"):
		o.skipped.Add(tree.Shorten(name, 60), "its $ref leads to nothing, or in a circle")
	case reference != "":
		o.skipped.Add(tree.Shorten(name, 60), "it is described in another file, which is not read; bundle the description into one file")
	default:
		return found
	}
	return source.Value{}
}

// server prefers one that the operation or its path names. Logins often have one of their own.
func (op operation) server() string {
	own := strings.TrimRight(cmp.Or(firstServer(op.At("servers")), firstServer(op.shared.At("servers"))), "/")
	if !strings.Contains(own, "://") {
		return "{{server}}"
	}
	return own
}

// requirements are the alternatives that an operation has. Each names schemes that are needed together.
func (o *openAPI) requirements(op operation) []source.Value {
	const mostAlternatives = 8
	list := op.At("security")
	if !list.Exists() {
		list = o.document.At("security")
	}
	return list.First(mostAlternatives)
}

// schemesOf lists the schemes of a requirement. No real one has more than a few.
func schemesOf(requirement source.Value) []string { return fewNames(requirement, 8) }

func (o *openAPI) noteScopes(op operation) {
	for _, requirement := range o.requirements(op) {
		for _, name := range schemesOf(requirement) {
			if o.scopes[name] == nil {
				o.scopes[name] = map[string]bool{}
			}
			for _, scope := range requirement.At(name).First(mostScopes) {
				o.scopes[name][scope.Text()] = true
			}
		}
	}
}

// addOperation puts an operation under the scheme that issues its token. A key that it needs besides becomes a header.
func (o *openAPI) addOperation(op operation) {
	server := op.server()
	if o.tokenURLs[o.server+op.path] || o.tokenURLs[server+op.path] {
		return
	}
	n := tree.Node{
		Name:    cmp.Or(op.At("summary").Text(), op.At("operationId").Text(), op.path),
		Request: &tree.Request{Method: op.method, URL: server + op.path},
	}
	if op.method == "POST" || op.method == "GET" && o.schemas.asksForPassword(op) {
		o.schemas.describe(&n, op)
	}
	if op.method == "POST" && o.schemas.hasBodyElsewhere(op) {
		n.Request.Text = "< $ref" // as an .http file names another file, so that a login is skipped with that reason
	}
	isPlaced := false
	for _, requirement := range o.requirements(op) {
		var folders []*tree.Node
		for _, name := range schemesOf(requirement) {
			if o.folders[name] != nil {
				folders = append(folders, o.folders[name])
			}
		}
		if folders == nil {
			continue
		}
		isKey := func(folder *tree.Node) bool {
			return folder.Auth.Kind == tree.TokenKind && !strings.EqualFold(folder.Auth.Carrier.Header, "Authorization")
		}
		main := folders[max(slices.IndexFunc(folders, func(folder *tree.Node) bool { return !isKey(folder) }), 0)]
		placed := n
		if main.Auth.Kind == tree.BasicKind && slices.ContainsFunc(o.schemas.parameters(op), describesBearer) {
			placed.Headers = append(slices.Clip(placed.Headers), flows.Pair{Name: "Authorization", Value: "Bearer {{token}}"})
		}
		for _, folder := range folders {
			if header := folder.Auth.Carrier.Header; folder != main && header != "" {
				placed.Headers = append(slices.Clip(placed.Headers), flows.Pair{Name: header, Value: blank.Variable(folder.Name)})
				o.skipped.Add(main.Name, "some operations need "+tree.Shorten(header, 40)+" as well; check that api_headers has it")
			}
		}
		main.Adopt(&placed)
		isPlaced = true
	}
	if !isPlaced {
		o.root.Adopt(&n)
	}
}

// describesBearer knows a parameter that tells people to send a bearer token.
func describesBearer(parameter source.Value) bool {
	description := strings.ToLower(tree.Shorten(parameter.At("description").Text(), 1000))
	return strings.EqualFold(parameter.At("name").Text(), "Authorization") && strings.Contains(description, "bearer")
}
