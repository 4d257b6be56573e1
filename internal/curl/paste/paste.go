// Package paste reads a curl command, as browsers, Postman and API documentation write them, into
// a request. It never runs anything and never reads a file.
package paste

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/textfile"
)

const (
	maxCommand = 1 << 20
	// maxNesting bounds the shell parser's recursion, and is far above any JSON body's.
	maxNesting = 10_000
)

func tidy(text string) string {
	text = strings.TrimSpace(textfile.Decode([]byte(text)))
	return strings.TrimPrefix(strings.TrimPrefix(text, "$ "), "> ") // a prompt that was copied along
}

// IsCommand reports whether text is meant as a curl command.
func IsCommand(text string) bool {
	text = tidy(text)
	return strings.HasPrefix(text, "curl ") || strings.HasPrefix(text, "curl.exe ") || strings.HasSuffix(text, configPipe)
}

// Parse returns the request that a command makes, without its Authorization header.
func Parse(command string) (flows.Request, error) {
	if len(command) > maxCommand || strings.Count(command, "(")+strings.Count(command, "${") > maxNesting {
		return flows.Request{}, refuse("is larger than the limit of 1 MiB, or has too many brackets", "paste its parts one by one")
	}
	args, err := words(tidy(command))
	if err != nil {
		return flows.Request{}, refuse("cannot be read", "copy all of it").Wrapping(err)
	}
	if !IsCommand(command) || len(args) == 0 {
		return flows.Request{}, flows.Invalid.New("that is not a curl command", "copy one that starts with curl")
	}
	var d draft
	for args = args[1:]; len(args) > 0; {
		var name, value string
		if name, value, args = next(args); name == "" {
			continue
		}
		if err := d.apply(name, value); err != nil {
			return flows.Request{}, err
		}
	}
	return d.request()
}

func refuse(complaint, next string) *flows.Error {
	return flows.Invalid.New("the curl command "+complaint, next)
}

// longName spells out the short options that matter or take a value.
func longName(letter byte) string {
	return map[byte]string{
		'X': "request", 'H': "header", 'd': "data", 'G': "get", 'I': "head", 'A': "user-agent", 'e': "referer", 'b': "cookie",
		'F': "form", 'T': "upload-file", 'u': "user", 'o': "output", 'm': "max-time", 'x': "proxy", 'w': "write-out",
		'c': "cookie-jar", 'D': "dump-header", 'E': "cert", 'K': "config", 'r': "range", 'U': "proxy-user",
	}[letter]
}

func takesValue(name string) bool {
	return strings.HasPrefix(name, "data") || slices.Contains([]string{
		"request", "header", "json", "url", "user-agent", "referer", "cookie", "form", "form-string", "upload-file", "user",
		"output", "max-time", "connect-timeout", "proxy", "proxy-user", "write-out", "cookie-jar", "dump-header", "cert", "key",
		"cacert", "config", "range", "retry", "retry-delay", "max-redirs", "resolve", "oauth2-bearer", "limit-rate",
	}, name)
}

// next takes one option off args. A bare word is the URL.
func next(args []string) (name, value string, rest []string) {
	word, rest := args[0], args[1:]
	switch {
	case strings.HasPrefix(word, "--"):
		if name, value, joined := strings.Cut(word[2:], "="); joined {
			return name, value, rest
		}
		name = word[2:]
	case len(word) > 1 && word[0] == '-':
		if name = longName(word[1]); len(word) > 2 && takesValue(name) {
			return name, word[2:], rest // -XPOST
		} else if len(word) > 2 {
			return name, "", append([]string{"-" + word[2:]}, rest...) // -sSL
		}
	default:
		return "url", word, rest
	}
	if takesValue(name) && len(rest) > 0 {
		return name, rest[0], rest[1:]
	}
	return name, "", rest
}

// A draft is a request while its options are being read.
type draft struct {
	flows.Request
	data        []string
	json, inURL bool
}

func (d *draft) apply(name, value string) error {
	switch name {
	case "url":
		if d.URL == "" || flows.Origin(d.URL) == "" && flows.Origin(value) != "" { // else it belonged to an option we do not know
			d.URL = value
		}
	case "request":
		d.Method = strings.ToUpper(value)
	case "head":
		d.Method = http.MethodHead
	case "get":
		d.inURL = true
	case "header":
		return d.addHeader(value)
	case "user-agent", "referer", "cookie":
		return d.addHeader(http.CanonicalHeaderKey(name) + ": " + value)
	case "data-urlencode":
		field, content, named := strings.Cut(value, "=")
		if !named {
			field, content = "", value
		}
		d.data = append(d.data, strings.TrimPrefix(field+"="+url.QueryEscape(content), "="))
	case "data", "data-ascii", "data-binary", "data-raw", "json":
		if strings.HasPrefix(value, "@") && name != "data-raw" {
			return refuse("reads its body from a file", "take that option out, and paste the body by itself")
		}
		d.data, d.json = append(d.data, value), d.json || name == "json"
	case "form", "form-string", "upload-file":
		return refuse("uploads a file or a multipart form, which the request panel cannot do", "copy the headers, and add them to your command")
	}
	return nil
}

// addHeader drops the old credential, and the headers that belong to the old connection.
func (d *draft) addHeader(line string) error {
	if name, empty := strings.CutSuffix(line, ";"); empty && !strings.Contains(name, ":") {
		line = name + ":"
	}
	header, err := flows.ParseHeader(line)
	if err == nil && !slices.Contains([]string{"authorization", "content-length", "accept-encoding", "connection"}, strings.ToLower(header.Name)) {
		d.Header = append(d.Header, header)
	}
	return err
}

func (d *draft) request() (flows.Request, error) {
	req := d.Request
	if req.URL == "" {
		return flows.Request{}, refuse("has no URL", "copy all of it")
	}
	switch data := strings.Join(d.data, "&"); {
	case d.inURL && data != "" && strings.Contains(req.URL, "?"):
		req.URL += "&" + data
	case d.inURL && data != "":
		req.URL += "?" + data
	case d.json:
		req = req.WithJSON(strings.Join(d.data, ""))
	default:
		req.Body = data
	}
	if req.Method == "" {
		if req.Method = http.MethodGet; len(d.data) > 0 && !d.inURL {
			req.Method = http.MethodPost
		}
	}
	return req, nil
}
