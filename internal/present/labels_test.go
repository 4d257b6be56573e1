package present

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
)

func fieldsOf(t *testing.T, name string) []flows.Field {
	t.Helper()
	provider, err := catalog.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return provider.Fields
}

func TestKeysBecomeTheWordsOfTheForm(t *testing.T) {
	for _, c := range []struct{ provider, message, want string }{
		{"oauth2", "else try client_auth=post or pkce=off",
			"else try “Client authentication” set to “Secret in the body” or “PKCE” set to “Off”"},
		{"oauth2", "set dpop=true, then log in again", "turn on “Bind tokens to a key (DPoP)”, then log in again"},
		{"oauth2", "else try refresh_scope=true", "else try “Send the scope with a refresh” turned on"},
		{"oauth2", "set assertion_audience=token_url", "set “JWT audience” to “The token URL”"},
		{"oauth2", `set token_headers="Origin: http://localhost"`, "set “Extra token headers” to “Origin: http://localhost”"},
		{"oauth2", "use https, or set allow_http on a test network", "use https, or turn on “Allow plain http” on a test network"},
		{"oauth2", "if this network needs a proxy, set proxy", "if this network needs a proxy, set “Proxy”"},
		{"oauth2", "correct them in proxy and proxy_password, or in the system's proxy settings",
			"correct them in “Proxy” and “Proxy password”, or in the system's proxy settings"},
		{"oauth2", "did you mean token_url?", "did you mean token_url?"},
		{"oauth2", "scope has brackets", "Scope has brackets"},
		{"oauth2", "token_params has client_id, which TokenTray sends", "Extra token parameters has client_id, which TokenTray sends"},
		{"oauth2", "ca_file cannot be read (open ca_file: a) set proxy); correct it",
			"CA certificate file cannot be read (open ca_file: a) set proxy); correct it"},
		{"oauth2", "give token_header='Authorization: {token}'.", "set “Token header” to “Authorization: {token}”."},
		{"obp", "so set method to directlogin, or not", "so set “Login method” to “With a password (DirectLogin)”, or not"},
	} {
		if got := Labelled(c.message, fieldsOf(t, c.provider)); got != c.want {
			t.Errorf("%q\n got %s\nwant %s", c.message, got, c.want)
		}
	}
}

func TestOrdinaryWordsAndProtocolNamesStay(t *testing.T) {
	for _, message := range []string{
		"the token has expired, and the scope was not granted",
		"grant it access, or choose another grant",
		"check the user name, password and client secret, then log in again",
		"the proxy refused the user name or password",
		"its signature, issuer or audience is wrong",
		"the reply has no refresh_token",
		"write it like client_id={client_id}&scope=all",
		"{client_secret} is filled in",
		"https://example.com/token_url?pkce=off answered 404",
		"a line\n  and another",
	} {
		for _, provider := range catalog.All() {
			if got := Labelled(message, provider.Fields); got != message {
				t.Errorf("%s makes %q of %q", provider.Name, got, message)
			}
		}
	}
}

func TestWhatTheProviderSaidIsNotReworded(t *testing.T) {
	const said = "set client_id, or pkce=off"
	problem := flows.BadSetting("grant", "is not one of the choices", "check token_url").Saying(said)
	problem.Detail = said
	got := Relabelled(problem, fieldsOf(t, "oauth2"))
	if want := "“Grant type” is not one of the choices (" + said + "); check “Token URL”"; got.Error() != want || got.Detail != said {
		t.Errorf("got %q with the detail %q", got, got.Detail)
	}
	if problem.Next != "check token_url" {
		t.Errorf("tokenctl would now say %q", problem.Next)
	}
}

// sentencesIn returns the texts of several words in a folder's code. What is joined to one at run time is an X.
func sentencesIn(t *testing.T, folder string) []string {
	t.Helper()
	var sentences []string
	err := filepath.WalkDir(filepath.Join("..", "..", folder), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		ast.Inspect(file, func(node ast.Node) bool {
			text := textOf(node)
			isSentence := strings.Count(strings.TrimSpace(text), " ") > 0
			if isSentence {
				sentences = append(sentences, text)
			}
			return !isSentence
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return sentences
}

func textOf(node ast.Node) string {
	if sum, ok := node.(*ast.BinaryExpr); ok && sum.Op == token.ADD {
		return textOf(sum.X) + textOf(sum.Y)
	}
	if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
		text, _ := strconv.Unquote(literal.Value)
		return text
	}
	return "X"
}

func TestNoMessageOfAnyProviderKeepsAKey(t *testing.T) {
	var shared []string
	for _, folder := range []string{"flows", "accounts/internal/account", "accounts/internal/login", "accounts/internal/network",
		"accounts/internal/refresh", "accounts/internal/receiver", "accounts/internal/relay"} {
		shared = append(shared, sentencesIn(t, folder)...)
	}
	for _, service := range preset.All() {
		shared = append(shared, service.Setup)
	}
	// A protocol's parameter may have a setting's name. So may an example.
	meant := regexp.MustCompile(`\b(has|no|like|such as) \S+|"\w+"|\{\w+\}`)
	reworded := 0
	for _, provider := range catalog.All() {
		var forms []string
		for _, f := range provider.Fields {
			forms = append(forms, "set "+f.Key+`\b`)
			for _, value := range append([]string{"true", "false"}, f.Choices...) {
				forms = append(forms, f.Key+"="+regexp.QuoteMeta(value))
			}
			if strings.Contains(f.Key, "_") {
				forms = append(forms, f.Key+`\b`)
			}
		}
		key := regexp.MustCompile(`(^|[\s(])(` + strings.Join(forms, "|") + `)`)
		for _, sentence := range slices.DeleteFunc(slices.Clone(shared), func(s string) bool { return !key.MatchString(s) }) {
			labelled := Labelled(sentence, provider.Fields)
			if left := key.FindString(meant.ReplaceAllString(labelled, "")); left != "" {
				t.Errorf("%s: %q is left in %q", provider.Name, left, labelled)
			}
			reworded++
		}
	}
	if reworded < 100 {
		t.Errorf("only %d messages with keys were found", reworded)
	}
}
