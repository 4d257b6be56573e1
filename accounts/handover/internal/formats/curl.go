package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/core/paste"
)

var (
	// assignment is a line that sets a variable in any of the three shells.
	assignment = lazy.Regexp(`^(?:export +|(?i:set) +|\$(?:env:)?)?(\w+) *= *(.*)$`)
	// capture is what a script writes before a command to keep its output.
	capture = lazy.Regexp(`^(?:export +)?\w+="?\$\(\s*`)
)

// cutPreamble takes off what a script or a manual has around the command, and returns the variables that it sets.
func cutPreamble(text string) (command string, variables map[string]string) {
	const mostLines = 100
	variables = map[string]string{}
	for range mostLines {
		text = strings.TrimSpace(text)
		line, rest, _ := strings.Cut(text, "\n")
		line = line[:min(len(line), flows.MaxSetting)]
		if start := capture().FindString(line); start != "" && paste.IsCommand(line[len(start):]) {
			return text[len(start):max(strings.LastIndexByte(text, ')'), len(start))], variables
		}
		if match := assignment().FindStringSubmatch(line); match != nil && rest != "" {
			if value := strings.Trim(match[2], ` "';`); !strings.ContainsAny(value, "$`") {
				variables[match[1]] = value
			}
		} else if !strings.HasPrefix(line, "#") {
			break
		}
		text = rest
	}
	return text, variables
}

func isCurl(text string) bool {
	const start = 200
	text, _ = cutPreamble(text)
	return paste.IsCommand(text[:min(len(text), start)]) ||
		!strings.HasPrefix(text, "{") && strings.Contains(text, "| curl") && paste.IsCommand(text)
}

// shellVariable is $NAME, ${NAME}, PowerShell's $env:NAME or cmd's %NAME%. A $ inside a word is more
// likely part of a password.
var shellVariable = lazy.Regexp(`\$\{(?:env:)?(\w+)\}|(^|[^\w$])\$(?:env:)?([A-Z]{2}\w*|[A-Za-z_]\w{2,})|%([A-Z]{2}[A-Z_]+)%`)

// readCurl reads a command as a collection of one request, with the shell's variables as its own.
func readCurl(text string) (tree.File, error) {
	whole := text
	text, values := cutPreamble(text)
	command, err := paste.ParseLogin(text)
	if err != nil {
		return tree.File{}, err
	}
	variables := func(text string) string { return shellVariable().ReplaceAllString(text, "$2{{$1$3$4}}") }
	r := &tree.Request{Method: command.Method, URL: variables(command.URL), Text: variables(command.Body), Multipart: command.Multipart}
	if strings.HasPrefix(r.URL, "/") {
		r.URL = "{{host}}" + r.URL
	}
	takeMultipart(r)
	isForm := !strings.HasPrefix(strings.TrimSpace(command.Body), "{") && strings.Contains(command.Body, "=")
	if r.Form == nil && isForm { // curl may have escaped a $
		for _, p := range flows.ParseQuery(r.Text) {
			r.Form = append(r.Form, flows.Pair{Name: p.Name, Value: variables(p.Value)})
		}
	}
	host := flows.Host(blank.WithScheme(tree.BlankedAddress(r.URL)))
	n := &tree.Node{Name: cmp.Or(host, "curl"), Request: r, IsCommand: true}
	n.Variables = layerOf(values)
	for _, h := range command.Header {
		n.Headers = append(n.Headers, flows.Pair{Name: h.Name, Value: variables(h.Value)})
	}
	if command.User != "" {
		user, password, _ := strings.Cut(variables(strings.ReplaceAll(command.User, "$env:", "$")), ":")
		n.Auth = curlAuth(command, user, password)
	}
	if match := jqFilter().FindStringSubmatch(whole); match != nil {
		n.Kept = []script.Store{{Variable: "token", Path: script.JSONPath(match[1])}}
	}
	file := tree.File{Format: tree.CurlFormat, Collections: []*tree.Collection{{Root: n, Environments: []*tree.Environment{{}}}}}
	for _, option := range slices.Compact(slices.Sorted(slices.Values(command.Connection))) {
		file.Remarks = append(file.Remarks, "curl's --"+option+" is left out; set "+connectionSettings[option]+" if it is needed")
	}
	return file, nil
}

// jqFilter is the path that a script takes out of the reply.
var jqFilter = lazy.Regexp(`\|\s*jq(?:\s+--?[\w-]+)*\s+['"]?((?:\.\w+|\[\d+\])+)`)

func curlAuth(command paste.Login, user, password string) *tree.Auth {
	switch command.Scheme {
	case "aws-sigv4":
		names := append(strings.Split(command.Provider, ":"), "", "", "") // as in aws:amz:REGION:SERVICE
		return &tree.Auth{Kind: "aws", Settings: flows.Settings{
			"access_key_id": user, "secret_access_key": password, "region": names[2], "service": names[3],
		}}
	case "ntlm", "negotiate":
		return &tree.Auth{Kind: command.Scheme}
	}
	return userAuth(command.Scheme, user, password)
}

// connectionSettings do what curl's options do. A manual's paths and proxy are seldom the reader's, so they are not taken.
var connectionSettings = map[string]string{"proxy": "proxy", "cert": "client_cert_file", "key": "client_key_file", "cacert": "ca_file"}
