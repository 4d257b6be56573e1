package flows

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// APIHeaders are what an account adds to every API request: its api_headers, and its api_query too.
// The zero value adds nothing.
type APIHeaders struct {
	headers, query         []extra
	clientID, clientSecret string
}

// An extra is one header or query parameter.
type extra struct {
	name  string
	value placeholder.Template
}

// APIHeaders reads the settings api_headers and api_query.
func (s Settings) APIHeaders() APIHeaders {
	a := APIHeaders{clientID: s["client_id"], clientSecret: s["client_secret"]}
	for _, h := range s.Headers("api_headers") {
		a.headers = append(a.headers, extra{h.Name, placeholder.Parse(h.Value)})
	}
	for _, item := range s.List("api_query") {
		name, value, _ := strings.Cut(item, "=")
		a.query = append(a.query, extra{name, placeholder.Parse(value)})
	}
	return a
}

// Prefer returns req without its header of that name if the account has its own, which
// [Env.Sign] then adds. It is for a header that is in req only by default.
func (a APIHeaders) Prefer(name string, req Request) Request {
	if slices.ContainsFunc(a.headers, func(h extra) bool { return strings.EqualFold(h.name, name) }) {
		req.Header = slices.DeleteFunc(slices.Clone(req.Header), func(h Pair) bool { return strings.EqualFold(h.Name, name) })
	}
	return req
}

func (e extra) hasSecret() bool { return e.value.Uses("client_secret") }

// secretIn names a setting that sends the client secret to the API, or is "".
func (a APIHeaders) secretIn() string {
	switch {
	case slices.ContainsFunc(a.headers, extra.hasSecret):
		return "api_headers"
	case slices.ContainsFunc(a.query, extra.hasSecret):
		return "api_query"
	}
	return ""
}

// vet keeps a request from going out with nothing in the place of the secret.
func (a APIHeaders) vet() error {
	if key := a.secretIn(); key != "" && a.clientSecret == "" {
		return BadSetting(key, "has {client_secret}, but the account uses no client secret",
			"enter client_secret, with a login method that takes one, or remove the placeholder")
	}
	return nil
}

// missingFrom returns the headers and parameters that req does not have, filled in. A parameter with
// a secret or the token counts as missing anyway, since the one in a pasted URL is often out of date.
// Tokens and settings have no control characters, so the values are fit for a header.
func (a APIHeaders) missingFrom(req Request, c Credential) Signature {
	values := placeholder.Values{"client_id": a.clientID, "client_secret": a.clientSecret, "token": c.Token}
	maps.Copy(values, c.Values)
	var missing Signature
	for _, h := range a.headers {
		if !hasHeader(req.Header, h.name) {
			missing.Header = append(missing.Header, Pair{h.name, h.value.Text(values)})
		}
	}
	if len(a.query) == 0 {
		return missing
	}
	own := Request{URL: req.URL}.Params()
	for _, p := range a.query {
		if !hasParam(own, p.name) || p.value.Uses("client_secret", "token") || p.value.Received() != nil {
			missing.Query = append(missing.Query, Pair{p.name, p.value.Text(values)})
		}
	}
	return missing
}

func hasParam(params []Pair, name string) bool {
	return slices.ContainsFunc(params, func(p Pair) bool { return p.Name == name })
}

// masked returns e without the client secret, which a signature of the query covers.
func (a APIHeaders) masked(e Explanation) Explanation {
	if e.Text == "" || !slices.ContainsFunc(a.query, extra.hasSecret) {
		return e
	}
	inURL := strings.ReplaceAll(url.QueryEscape(a.clientSecret), "+", "%20")
	inBaseString := url.QueryEscape(inURL) // of OAuth 1
	mask := strings.NewReplacer(inBaseString, Masked, inURL, Masked, a.clientSecret, Masked).Replace
	params := slices.Clone(e.Params)
	for i := range params {
		params[i].Value = mask(params[i].Value)
	}
	text := mask(e.Text)
	if text == e.Text && slices.Equal(params, e.Params) { // the query is not signed
		return e
	}
	if text == e.Text { // it has the parameters encoded, as a JWT does
		text = Masked
	}
	e.Params = params
	e.Text = text
	e.Note = strings.TrimSpace(e.Note + " The client secret from api_query was signed, and is masked here.")
	return e
}
