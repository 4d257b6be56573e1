package formats

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

func bearer(token, prefix string) *tree.Auth {
	if prefix = strings.TrimSpace(prefix); prefix != "" {
		prefix += " "
	}
	return &tree.Auth{Kind: tree.TokenKind, Carrier: tree.Carrier{Header: "Authorization", Prefix: prefix, Token: token}}
}

func apiKey(name, key string, inQuery bool) *tree.Auth {
	if name = strings.TrimSpace(name); inQuery {
		return &tree.Auth{Kind: tree.TokenKind, Carrier: tree.Carrier{Query: name, Token: key}}
	}
	return &tree.Auth{Kind: tree.TokenKind, Carrier: tree.Carrier{Header: name, Token: key}}
}

func basic(fields source.Value) *tree.Auth {
	return &tree.Auth{Kind: tree.BasicKind, Settings: flows.Settings{"username": fields.Get("username").Text(), "password": fields.Get("password").Text()}}
}

func environmentName(environment source.Value) string {
	const longest = 30
	return cmp.Or(tree.Shorten(environment.Get("name").Text(), longest), "Unnamed")
}

// pairs reads a list of headers or fields, without those that are switched off or are files.
func pairs(list source.Value) []flows.Pair {
	var all []flows.Pair
	for _, item := range list.Items() {
		name := strings.TrimSpace(cmp.Or(item.Get("key").Text(), item.Get("name").Text()))
		if name != "" && !item.IsOff() && item.Get("type").Word() != "file" {
			all = append(all, flows.Pair{Name: name, Value: item.Get("value").Text()})
		}
	}
	return all
}

func method(v source.Value) string { return strings.ToUpper(cmp.Or(v.Word(), http.MethodGet)) }

// listedVariables reads a list of variables as Postman and Bruno have them.
func listedVariables(list source.Value) tree.Layer {
	variables := map[string]tree.Variable{}
	for _, item := range list.Items() {
		if name := strings.TrimSpace(cmp.Or(item.Get("key").Text(), item.Get("name").Text(), item.Get("id").Text())); !item.IsOff() {
			variables[name] = tree.Variable{Text: item.Get("value").Text(), Secret: item.Get("type").Word() == "secret" || item.Get("secret").IsTrue()}
		}
	}
	if len(variables) == 0 {
		return nil
	}
	return func(name string) (tree.Variable, bool) {
		v, ok := variables[name]
		return v, ok
	}
}

// NoteEncoding returns a note if the letters of a file may have been read wrongly.
func NoteEncoding(path string, data []byte) []tree.Note {
	what, why := source.DoubtEncoding(path, data)
	if why == "" {
		return nil
	}
	return []tree.Note{{What: what, Why: why}}
}
