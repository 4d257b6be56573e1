package session

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/session/internal/jar"
	"github.com/tokentray/tokentray/flows/session/internal/webpage"
	"github.com/tokentray/tokentray/internal/base/placeholder"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// The paths that lead to something else than a field of the body.
const (
	wholeBody    = "."
	headerPrefix = "header:"
	cookiesPath  = headerPrefix + "Set-Cookie"
)

// An answer is a reply, read in whichever way its content calls for.
type answer struct {
	flows.Reply
	address string    // of the request
	asked   time.Time // when that was made

	fields     flows.Object      // of JSON, XML or a form
	leaves     map[string]string // the outermost values among them, by path
	page       webpage.Page
	unreadable *flows.Error // why there are no fields, if the body was refused
	cookies    jar.Jar      // those from before, and the reply's
}

func answerOf(address string, asked time.Time, reply flows.Reply, cookies jar.Jar) answer {
	a := answer{Reply: reply, address: address, asked: asked, cookies: cookies.Taking(address, reply)}
	var refusal error
	switch text := strings.TrimSpace(textfile.Decode(reply.Body)); {
	case isXML(text, reply):
		a.fields, refusal = xmlFields(text)
	case reply.IsPage():
		a.page = webpage.Read(text)
	case flows.Nesting([]byte(text)) > flows.MaxNesting:
		_, refusal = flows.ParseObject([]byte(text))
	case strings.HasPrefix(text, "["):
		a.fields = flows.Object{"list": json.RawMessage(text)}.Child("list")
	case strings.HasPrefix(text, "{"), strings.Contains(strings.TrimRight(text, `="`), "="): // base64 may end in =
		a.fields = bearer.Fields(reply)
	}
	if refusal != nil {
		a.unreadable = flows.Failed.New("the reply from "+reply.Host+" is refused", "check that the address is right").Wrapping(refusal)
	}
	a.leaves = bearer.Leaves(a.fields)
	return a
}

// isRedirect is true of those that answer a form. The others say that the request belongs elsewhere.
func (a answer) isRedirect() bool {
	return (a.Status == http.StatusFound || a.Status == http.StatusSeeOther) && a.Header.Get("Location") != ""
}

func (a answer) isSuccess() bool { return a.OK() || a.isRedirect() }

// target is where any redirect leads, or "".
func (a answer) target() string {
	if location := a.Header.Get("Location"); location != "" && a.Status/100 == 3 {
		return a.resolve(location)
	}
	return ""
}

// resolve makes an address in the answer absolute. It is "" for one that cannot be read.
func (a answer) resolve(reference string) string {
	base, err := url.Parse(a.address)
	if err == nil {
		base, err = base.Parse(reference)
	}
	if err != nil {
		return ""
	}
	return base.String()
}

// at returns the text at a path, or "".
func (a answer) at(path string) string {
	if name, isHeader := strings.CutPrefix(path, headerPrefix); isHeader {
		return headerValue(a.Header, flows.Trim(name))
	}
	if path == wholeBody {
		return a.plainValue()
	}
	return a.fields.String(path)
}

// fieldsWith returns the fields, and among them what else is at the paths.
func (a answer) fieldsWith(paths []string) flows.Object {
	fields := flows.Object{}
	maps.Copy(fields, a.fields)
	for _, path := range paths {
		if path == wholeBody || strings.HasPrefix(path, headerPrefix) {
			fields[path], _ = json.Marshal(a.at(path)) // a string always encodes
		}
	}
	return fields
}

// plainValue returns a body that is one value, with or without JSON's quotes. A message is not one.
func (a answer) plainValue() string {
	text := a.Text()
	var unquoted string
	if json.Unmarshal([]byte(text), &unquoted) == nil {
		text = unquoted
	}
	isMessage := strings.Contains(text, " ") && bearer.IsProse(a.Reply) || hasFailureWords(text)
	if isMessage || strings.IndexAny(text, "{[<") == 0 {
		return ""
	}
	return strings.TrimPrefix(text, "Bearer ")
}

// headerValue leaves out what is not the token: the scheme of an Authorization, a cookie's attributes.
func headerValue(header http.Header, name string) string {
	if !strings.EqualFold(name, "Set-Cookie") {
		return strings.TrimPrefix(header.Get(name), "Bearer ")
	}
	cookies := slices.Clone(header.Values(name))
	for i, cookie := range cookies {
		cookies[i], _, _ = strings.Cut(cookie, ";")
	}
	return strings.Join(cookies, "; ")
}

// values returns those of the placeholders that the answer has a value for.
func (a answer) values(names ...[]string) placeholder.Values {
	values := placeholder.Values{}
	for _, name := range slices.Concat(names...) {
		var value string
		var mayBeEmpty bool
		switch kind, argument, _ := strings.Cut(name, ":"); kind {
		case "reply":
			value = a.at(argument)
		case "header":
			value = a.Header.Get(argument)
		case "cookie":
			value = a.cookies.Value(argument)
		case "field":
			value, mayBeEmpty = a.page.Fields[argument]
		}
		if value != "" || mayBeEmpty {
			values[name] = value
		}
	}
	return values
}
