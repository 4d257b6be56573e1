package ui

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/pasted"
)

const (
	xmlType  = "application/xml"
	textType = "text/plain; charset=utf-8"
)

// A draft is what the request pane's fields hold.
type draft struct {
	method, url, headers, body string
	credential                 accounts.CredentialChoice
	exactBody                  string // a body that came from a whole request, and so keeps its line ends
}

// draftOf shows the Content-Type only if the body would not get that one by itself.
func draftOf(req flows.Request, settings flows.Settings) draft {
	d := draft{method: cmp.Or(req.Method, http.MethodGet), url: req.URL, body: req.Body, exactBody: req.Body}
	d.credential = accounts.OwnCredential
	if req.Body != "" {
		wanted := cmp.Or(req.HeaderValue("Content-Type"), accountsType(settings), flows.FormType) // as it was sent
		req = req.With(flows.Pair{Name: "Content-Type", Value: wanted})
		if wanted == cmp.Or(accountsType(settings), typeOfContent(req.Body)) {
			req.Header = slices.Delete(req.Header, len(req.Header)-1, len(req.Header))
		}
	}
	d.headers = flows.HeaderLines(req.Header)
	return d
}

// accountsType is the Content-Type among an account's api_headers, or "".
func accountsType(settings flows.Settings) string {
	return flows.Request{Header: settings.Headers("api_headers")}.HeaderValue("Content-Type")
}

// formLines matches a form whose fields may be typed one a line.
var formLines = lazy.Regexp(`^(?:[\r\n]*[^\s={<"]+=[^\r\n]*)(?:[\r\n]+[^\s=]+=[^\r\n]*)*[\r\n]*$`)

// typeOfContent goes by how a body starts, so that JSON with a mistake in it can be sent as JSON too.
func typeOfContent(body string) string {
	start := pasted.Trim(body)
	switch {
	case strings.HasPrefix(start, "{"), strings.HasPrefix(start, "["), json.Valid([]byte(start)):
		return flows.JSONType
	case strings.HasPrefix(start, "<"):
		return xmlType
	case formLines().MatchString(body):
		return flows.FormType
	}
	return textType
}

// request returns the request as typed. A body that has no Content-Type, here or in the account's
// settings, gets the one that fits its content.
func (d draft) request(settings flows.Settings) (flows.Request, error) {
	req := flows.Request{Method: d.method, URL: pasted.Address(d.url), Body: d.body}
	for line := range strings.Lines(d.headers) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		header, err := flows.ParseHeader(line)
		if err != nil {
			return req, err
		}
		req.Header = append(req.Header, header)
	}
	if d.body != "" && req.HeaderValue("Content-Type") == "" {
		req = req.With(flows.Pair{Name: "Content-Type", Value: cmp.Or(accountsType(settings), typeOfContent(d.body))})
	}
	if req.HasForm() && d.body != d.exactBody && formLines().MatchString(d.body) {
		req.Body = strings.Join(strings.FieldsFunc(d.body, func(r rune) bool { return r == '\n' || r == '\r' }), "&")
	}
	if req.URL == "" {
		return req, flows.Invalid.New("the URL is empty", "enter one, or a path that starts with /")
	}
	return req, nil
}

// bodyNote says how the body will be sent.
func (d draft) bodyNote(settings flows.Settings) string {
	req, _ := d.request(settings) // Send says what is wrong
	contentType := req.HeaderValue("Content-Type")
	switch {
	case d.body == "" || contentType == "":
		return ""
	case req.Body != d.body:
		return "Sent as " + contentType + ", with its lines joined by &."
	}
	return "Sent as typed, as " + contentType + "."
}

// onlyReads reports whether the method is one that needs no question before it is sent.
func (d draft) onlyReads() bool { return d.method == http.MethodGet || d.method == http.MethodHead }

// setLifetime is time enough to paste four headers one by one, and well within any provider's limit.
const setLifetime = 90 * time.Second

// A headerSet is one signature whose headers are being copied one at a time.
type headerSet struct {
	account string
	draft   draft
	at      time.Time
	header  []flows.Pair
	copied  map[string]bool
}

// servesFor reports whether the set is begun, unfinished, recent, and for this very request.
func (s headerSet) servesFor(account string, d draft, now time.Time) bool {
	return len(s.copied) > 0 && len(s.copied) < len(s.header) && s.account == account && s.draft == d && now.Sub(s.at).Abs() < setLifetime
}
