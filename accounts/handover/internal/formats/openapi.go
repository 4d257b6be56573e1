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

const maxPaths = 20_000

func isOpenAPI(document source.Value) bool {
	return document.Get("openapi").Text() != "" || document.Get("swagger").Text() != ""
}

type openAPI struct {
	document source.Value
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
	if len(document.Get("paths").Names()) > maxPaths {
		return tree.File{}, source.PastLimit(path, fmt.Sprintf("has more than the limit of %d paths", maxPaths))
	}
	o := &openAPI{
		document: document, file: tree.File{Format: "OpenAPI description"}, schemas: schemaReader{document: document},
		root:    &tree.Node{Name: cmp.Or(document.Get("info").Get("title").Text(), "API")},
		folders: map[string]*tree.Node{}, scopes: map[string]map[string]bool{}, tokenURLs: map[string]bool{},
	}
	o.chooseServer()
	o.root.Variables = layerOf(map[string]string{"server": o.server})
	o.eachOperation(o.noteScopes)
	schemes := document.Get("securityDefinitions")
	if !schemes.Exists() {
		schemes = document.Get("components").Get("securitySchemes")
	}
	if len(schemes.Names()) > source.MaxAccounts {
		return tree.File{}, source.TooManyAccounts(path)
	}
	for _, name := range schemes.Names() {
		o.addScheme(name, o.schemas.resolve(schemes.At(name)))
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

// chooseServer takes the first, as the programs that show a description do.
func (o *openAPI) chooseServer() {
	servers := o.document.Get("servers")
	first := servers.At("0")
	written := strings.TrimSpace(first.Get("url").Text())
	o.server = serverVariable().ReplaceAllStringFunc(written[:min(len(written), 2000)], func(name string) string {
		name = strings.Trim(name, "{}")
		return cmp.Or(tree.Shorten(first.Get("variables").At(name).Get("default").Text(), 200), "{{"+name+"}}")
	})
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
	case written[0] == '/' && !o.document.Get("paths").At(written).Exists():
		return blank.Server(o.server) + written
	}
	return o.server + "/" + strings.TrimLeft(written, "./")
}

func (o *openAPI) eachOperation(visit func(method, path string, operation source.Value)) {
	paths := o.document.Get("paths")
	for _, path := range paths.Names() {
		item := o.schemas.resolve(paths.At(path))
		if item.At("$ref").Exists() {
			o.skipped.Add(tree.Shorten(path, 60), inAnotherFile)
		}
		for _, method := range []string{"get", "post", "put", "patch", "delete"} {
			if operation := item.At(method); operation.IsObject() {
				visit(strings.ToUpper(method), path, operation)
			}
		}
	}
}

const inAnotherFile = "it is described in another file, which is not read; bundle the description into one file"

// requirements are the alternatives that an operation has. Each names schemes that are needed together.
func (o *openAPI) requirements(operation source.Value) []source.Value {
	const mostAlternatives = 8
	list := operation.At("security")
	if !list.Exists() {
		list = o.document.At("security")
	}
	return list.First(mostAlternatives)
}

// schemesOf lists the schemes of a requirement. No real one has more than a few.
func schemesOf(requirement source.Value) []string {
	if members, _ := requirement.Decoded.(object); len(members) > 8 {
		return nil
	}
	return requirement.Names()
}

func (o *openAPI) noteScopes(_, _ string, operation source.Value) {
	for _, requirement := range o.requirements(operation) {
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
func (o *openAPI) addOperation(method, path string, operation source.Value) {
	if o.tokenURLs[o.server+path] {
		return
	}
	n := tree.Node{
		Name:    cmp.Or(operation.At("summary").Text(), operation.At("operationId").Text(), path),
		Request: &tree.Request{Method: method, URL: "{{server}}" + path},
	}
	if method == "POST" {
		o.schemas.describe(&n, operation)
	}
	isPlaced := false
	for _, requirement := range o.requirements(operation) {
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
