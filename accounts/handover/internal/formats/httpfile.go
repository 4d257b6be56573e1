package formats

import (
	"cmp"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// An .http file is what the HTTP clients of JetBrains, VS Code and Visual Studio run: requests as they
// are sent, with lines of ### between them.

var (
	requestLine = lazy.Regexp(`^(?:(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|get|post|put|patch|delete)\s+(\S.*?)` +
		`|((?:https?://|\{\{[\w$]).*?))(?:\s+HTTP/[\d.]+)?$`)
	variableLine = lazy.Regexp(`^@([\w.-]+)\s*=\s*(.*)$`)
	nameLine     = lazy.Regexp(`^@name[\s=]+(\S+)`)
	// replyReference is a part of the reply to the request with that @name.
	replyReference = lazy.Regexp(`\{\{\s*(([\w-]+)\.response\.(body|headers)\.([^{}]*?))\s*\}\}`)
	// outsideVariable has its value in the system's environment or in a .env file, neither of which is read.
	outsideVariable = lazy.Regexp(`\{\{\s*\$(?:dotenv +%?|processEnv +%?|env\.|shared +)([\w.-]+)\s*\}\}`)
	// nextRequest is a line that starts one even where the ### before it is missing.
	nextRequest = lazy.Regexp(`^(?:GET|POST|PUT|PATCH|DELETE) +(?:https?://|\{\{)`)
	wordStep    = lazy.Regexp(`/([A-Za-z_-]+)/?(?:\?|$)`)
)

// comment returns the text of a line that is one.
func comment(line string) (text string, isComment bool) {
	return strings.TrimSpace(strings.TrimLeft(line, "#/")), strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//")
}

func isHTTPFile(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line[:min(len(line), flows.MaxSetting)])
		if _, isComment := comment(line); !isComment && line != "" {
			return requestLine().MatchString(line) || variableLine().MatchString(line) || strings.HasPrefix(line, "< {%")
		}
	}
	return false
}

func readHTTPFile(path, text string, beside Beside) (tree.File, error) {
	if err := source.CheckSlowText("an .http file", path, text); err != nil {
		return tree.File{}, err
	}
	text = outsideVariable().ReplaceAllString(text, "{{$1}}")
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	r := httpReader{lines: strings.Split(text, "\n"), variables: map[string]string{}, named: map[string]*tree.Node{}}
	root := &tree.Node{Name: stem, Variables: layerOf(r.variables)}
	for r.at < len(r.lines) {
		if n := r.request(); n != nil {
			root.Adopt(n)
		}
	}
	r.keepReplies(text)
	file := tree.File{Format: ".http file", TakesEnvironment: true, Skipped: r.skipped.List()}
	if r.setTwice != "" {
		file.Assumed = []string{"you want the last value of " + tree.Shorten(r.setTwice, 40) + ", which the file sets more than once"}
	}
	environments, err := httpEnvironments(path, beside, &file)
	file.Collections = []*tree.Collection{{Root: root, Environments: environments}}
	return file, err
}

func layerOf(variables map[string]string) tree.Layer {
	return func(name string) (tree.Variable, bool) {
		text, isSet := variables[name]
		return tree.Variable{Text: text}, isSet
	}
}

type httpReader struct {
	lines     []string
	at        int
	variables map[string]string // each as it was set last
	setTwice  string            // one of them that has had different values
	named     map[string]*tree.Node
	skipped   tree.Notes
}

func (r *httpReader) set(name, text string) {
	if old, isSet := r.variables[name]; isSet && old != text {
		r.setTwice = cmp.Or(r.setTwice, name)
	}
	r.variables[name] = text
}

// next returns the next line of the current request, without the space around it.
func (r *httpReader) next() (line string, ok bool) {
	if r.at == len(r.lines) || strings.HasPrefix(strings.TrimSpace(r.lines[r.at]), "###") {
		return "", false
	}
	r.at++
	return strings.TrimSpace(r.lines[r.at-1]), true
}

// request reads up to the next ###. It returns nil if there is no request.
func (r *httpReader) request() *tree.Node {
	n, own := &tree.Node{}, map[string]string{}
	if title, isTitled := strings.CutPrefix(strings.TrimSpace(r.lines[r.at]), "###"); isTitled {
		n.Name = strings.Trim(title, "# \t")
		r.at++
		if name := nameLine().FindStringSubmatch(n.Name); name != nil {
			r.named[name[1]], n.Name = n, name[1]
		}
	}
	for line, ok := r.next(); ok; line, ok = r.next() {
		if remark, isComment := comment(line); isComment || line == "" {
			if name := nameLine().FindStringSubmatch(remark); name != nil {
				r.named[name[1]], n.Name = n, cmp.Or(n.Name, name[1])
			}
		} else if match := variableLine().FindStringSubmatch(line); match != nil {
			r.set(match[1], match[2])
			own[match[1]] = match[2]
			n.Variables = layerOf(own)
		} else if strings.HasPrefix(line, "< ") {
			n.Before = r.script(line)
		} else if match := requestLine().FindStringSubmatch(line); match != nil {
			n.Request = &tree.Request{Method: strings.ToUpper(cmp.Or(match[1], http.MethodGet)), URL: match[2] + match[3]}
			n.Name = cmp.Or(n.Name, r.nameFor(n.Request.URL))
			r.headers(n)
			r.body(n)
			return n
		} else {
			r.skipped.Add(fmt.Sprint("line ", r.at), "it is not the start of an HTTP request")
		}
	}
	return nil
}

// nameFor takes the end of a path only if that is a word, since anything else may be a secret.
func (r *httpReader) nameFor(address string) string {
	if match := wordStep().FindStringSubmatch(address); match != nil {
		return match[1]
	}
	return fmt.Sprint("line ", r.at)
}

// headers also reads the lines that continue the address.
func (r *httpReader) headers(n *tree.Node) {
	var address strings.Builder
	address.WriteString(n.Request.URL)
	host := "{{host}}"
	for line, ok := r.next(); ok && line != ""; line, ok = r.next() {
		name, value, _ := strings.Cut(line, ":")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if _, isComment := comment(line); isComment {
			continue
		}
		if strings.ContainsAny(line[:1], `{[<>`) { // the empty line before the body is missing
			r.at--
			break
		}
		switch {
		case strings.ContainsAny(line[:1], "?&/"):
			address.WriteString(line)
		case strings.EqualFold(name, "Host"):
			host = value
		case strings.EqualFold(name, "Authorization") && httpAuth(value) != nil:
			n.Auth = httpAuth(value)
		default:
			n.Headers = append(n.Headers, flows.Pair{Name: name, Value: value})
		}
	}
	n.Request.URL = address.String()
	if strings.HasPrefix(n.Request.URL, "/") {
		n.Request.URL = host + n.Request.URL
	}
}

func (r *httpReader) body(n *tree.Node) {
	var text strings.Builder
	for line, ok := r.next(); ok; line, ok = r.next() {
		if nextRequest().MatchString(line) && !strings.HasPrefix(text.String(), "--") { // a batch has requests as its parts
			r.at--
			break
		}
		_, isComment := comment(line)
		switch match := variableLine().FindStringSubmatch(line); {
		case isComment, strings.HasPrefix(line, "<> "), strings.HasPrefix(line, ">>"): // the last two name files for replies
		case strings.HasPrefix(line, ">"):
			n.After = r.script(line)
		case match != nil:
			r.set(match[1], match[2])
		default:
			text.WriteString(line + "\n")
		}
	}
	n.Request.Text = text.String()
	takeMultipart(n.Request)
}

// script reads from {% to %}. It is empty for a script that is in another file.
func (r *httpReader) script(first string) string {
	var code strings.Builder
	_, line, ok := strings.Cut(first, "{%")
	for ; ok; line, ok = r.next() {
		part, _, isLast := strings.Cut(line, "%}")
		code.WriteString(part + "\n")
		if isLast {
			break
		}
	}
	return code.String()
}

// keepReplies gives each named request the parts of its reply that others refer to.
func (r *httpReader) keepReplies(text string) {
	const mostKept = 50
	seen := map[string]bool{}
	for _, match := range replyReference().FindAllStringSubmatch(text, -1) {
		n, path := r.named[match[2]], match[4]
		if n == nil || seen[match[1]] || len(n.Kept) == mostKept {
			continue
		}
		if match[3] == "headers" {
			path = "header:" + path
		} else {
			path = script.JSONPath("$." + strings.TrimLeft(path, "$."))
		}
		seen[match[1]], n.Kept = true, append(n.Kept, script.Store{Variable: tree.VariableName(match[1]), Path: path})
	}
}

var wordOfAuth = lazy.Regexp(`(?:\{\{.*?\}\}|\S)+`)

// httpAuth reads the forms of Authorization that the programs encode or sign themselves. It is nil for others.
func httpAuth(value string) *tree.Auth {
	words := wordOfAuth().FindAllString(value, 6)
	if len(words) == 2 { // as NAME:PASSWORD
		words = append(words[:1], strings.SplitN(words[1], ":", 2)...)
	}
	if len(words) < 3 {
		return nil
	}
	switch kind := strings.ToLower(words[0]); {
	case (kind == "basic" || kind == "digest") && len(words) == 3:
		return userAuth(kind, words[1], words[2])
	case kind == "aws" && !strings.Contains(value, words[1]+":"): // with a colon it is a finished signature
		fields := object{"accessKey": words[1], "secretKey": words[2]}
		for _, word := range words[3:] {
			name, text, _ := strings.Cut(word, ":")
			fields[strings.Replace(name, "token", "sessionToken", 1)] = text
		}
		return aws(source.Value{Decoded: fields})
	}
	return nil
}
