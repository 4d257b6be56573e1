package formats

import (
	"cmp"
	"io"
	"mime/multipart"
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

// basic reads Basic or Digest auth, which kind names.
func basic(kind string, fields source.Value) *tree.Auth {
	return userAuth(kind, fields.Get("username").Text(), fields.Get("password").Text())
}

func userAuth(kind, user, password string) *tree.Auth {
	a := &tree.Auth{Kind: tree.BasicKind, Settings: flows.Settings{"username": user, "password": password}}
	if kind == "digest" {
		a.Settings["scheme"] = kind
	}
	return a
}

func aws(fields source.Value) *tree.Auth {
	return &tree.Auth{Kind: "aws", Settings: flows.Settings{
		"access_key_id":     cmp.Or(fields.Get("accessKey").Text(), fields.Get("accessKeyId").Text()),
		"secret_access_key": cmp.Or(fields.Get("secretKey").Text(), fields.Get("secretAccessKey").Text()),
		"session_token":     fields.Get("sessionToken").Text(),
		"region":            fields.Get("region").Text(),
		"service":           fields.Get("service").Text(),
	}}
}

// takeMultipart turns a body that is written out in parts into a form, without its files.
func takeMultipart(r *tree.Request) {
	text := strings.TrimSpace(r.Text)
	first, _, _ := strings.Cut(text, "\n")
	boundary, isParted := strings.CutPrefix(strings.TrimSpace(first), "--")
	if !isParted || len(text) > flows.MaxSetting {
		return
	}
	parts := multipart.NewReader(strings.NewReader(text), boundary)
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		content, _ := io.ReadAll(part) // a part that is cut short gives what it has
		if part.FileName() == "" {
			r.Form, r.Multipart = append(r.Form, flows.Pair{Name: part.FormName(), Value: strings.TrimSpace(string(content))}), true
		}
	}
}

const longestEnvironment = 30 // letters of its name

func environmentName(environment source.Value) string {
	return cmp.Or(tree.Shorten(environment.Get("name").Text(), longestEnvironment), "Unnamed")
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
			variables[name] = tree.Variable{Text: item.Get("value").Text(), Secret: item.Get("type").Word() == "secret" ||
				item.Get("secret").IsTrue()}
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
