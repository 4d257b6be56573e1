package bearer

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// ReaderFields are the settings that [NewReader] reads, but for token_path, which each provider words itself.
func ReaderFields() []flows.Field {
	return flows.Folded(flows.ReplyGroup,
		flows.Field{
			Key: "refresh_token_path", Label: "Refresh token path", Type: flows.Text,
			Help: `Where the reply has the refresh token if not in "refresh_token".`,
		},
		flows.Field{
			Key: "expires_in_path", Label: "Expiry path", Type: flows.Text,
			Help: "Where the reply has the lifetime in seconds, or the time of expiry, if not in expires_in.",
		},
		flows.Field{
			Key: "lifetime", Label: "Token lifetime", Type: flows.Duration,
			Help: "Assumed when the server does not say how long a token lasts, such as 2h.",
		},
		flows.Field{
			Key: "api_url_path", Label: "API address path", Type: flows.Text, Binds: true,
			Help: "Where the reply names the API's address, such as instance_url. Used unless api_url is set.",
		},
	)
}

// A Reader finds a credential in a reply. Each list has the paths to try, in order.
type Reader struct {
	Token, RefreshToken, ExpiresIn []string

	Expiry string // a path that comes before ExpiresIn, and may hold a point in time
	API    string // the path of the API's address

	Rule    func(flows.Object) time.Duration // the provider's own, for replies that state no expiry; may be nil
	Assumed time.Duration                    // the user's guess, for when all else is silent
}

// NewReader returns the reader that the settings call for.
func NewReader(s flows.Settings) Reader {
	r := Standard(s["token_path"])
	r.Expiry, r.API, r.Assumed = s["expires_in_path"], s["api_url_path"], flows.ParseDuration(s["lifetime"])
	if path := s["refresh_token_path"]; path != "" {
		r.RefreshToken = slices.Insert(r.RefreshToken, 0, path)
	}
	return r
}

// Standard returns the reader of RFC 6749's reply, whose token is at tokenPath if that is not empty.
func Standard(tokenPath string) Reader {
	return Reader{
		Token:        []string{cmp.Or(tokenPath, "access_token")},
		RefreshToken: Beside(tokenPath, "refresh_token"), ExpiresIn: Beside(tokenPath, "expires_in"),
	}
}

// Beside lists where to look for name: next to a nested token first, then at the top.
func Beside(tokenPath, name string) []string {
	if i := strings.LastIndexByte(tokenPath, '.'); i >= 0 {
		return []string{tokenPath[:i+1] + name, name}
	}
	return []string{name}
}

// Fields goes by content, because the content type is often wrong: JSON, else a form.
func Fields(reply flows.Reply) flows.Object {
	if fields, err := reply.Object(); err == nil {
		return fields
	}
	if strings.ContainsAny(reply.Text(), "{<") {
		return nil
	}
	return FormFields(flows.ParseCallback(reply.Text()))
}

// FormFields returns the parameters that are not empty as an object.
func FormFields(form map[string][]string) flows.Object {
	fields := flows.Object{}
	for name, values := range form {
		if len(values) > 0 && values[0] != "" {
			fields[name], _ = json.Marshal(values[0]) // a string always encodes
		}
	}
	return fields
}

// Read returns what there is of a credential that was asked for at the time issued. It is not vetted.
func (r Reader) Read(reply flows.Reply, fields flows.Object, issued time.Time) flows.Credential {
	c := flows.Credential{Token: fields.String(r.Token...), RefreshToken: fields.String(r.RefreshToken...), IssuedAt: issued}
	c.Expiry = r.expiry(c, fields, reply)
	if r.API != "" {
		c.API, _ = flows.Field{Type: flows.BaseURL}.Clean(fields.String(r.API)) // see [Reader.Notice]
	}
	return c
}

// Notice says what c lacks of that which the settings expect, or is "".
func (r Reader) Notice(c flows.Credential) string {
	if r.API != "" && c.API == "" {
		return "the reply has no http or https address at api_url_path; correct it, or set api_url"
	}
	return r.expiryNotice(c.Expiry)
}

// Paths lists all that Read looks at for tokens and their lifetime.
func (r Reader) Paths() []string {
	return slices.Concat(r.Token, r.RefreshToken, r.ExpiresIn, []string{r.Expiry})
}

// Rotated is what a [flows.Refresher] returns beside an error.
func Rotated(c flows.Credential) flows.Credential {
	if c.RefreshToken == "" {
		return flows.Credential{}
	}
	kept, _ := flows.Credential{RefreshToken: c.RefreshToken, Proof: c.Proof}.Vetted() // one that is unfit is as good as none
	return kept
}

// Succeeding returns c, the result of a refresh, with what its reply left out as it was in old.
func Succeeding(c, old flows.Credential) flows.Credential {
	scopes := c.Identity.Scopes
	c.Identity = old.Identity
	if len(scopes) > 0 {
		c.Identity.Scopes = scopes
	}
	c.Memo = Merged(old.Memo, c.Memo)
	c.RefreshToken, c.IDToken, c.API = cmp.Or(c.RefreshToken, old.RefreshToken), cmp.Or(c.IDToken, old.IDToken), cmp.Or(c.API, old.API)
	return c
}
