// Package oauth1 speaks OAuth 1.0a (RFC 5849). [Signer] and [Handshake] are the protocol, on which
// the vendors' dialects build; [Provider] offers it for any standard server.
package oauth1

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// A Signer signs requests for one consumer.
type Signer struct {
	ConsumerKey    string
	ConsumerSecret string
	PrivateKey     *rsa.PrivateKey // for the RSA methods
	Method         Method
	Realm          string // {url} in it stands for the request's URL without its query
	Dialect        Dialect

	Now   func() time.Time
	Nonce func() string // nil for random ones
}

// A Dialect is how a server departs from the RFC. The zero value is the RFC.
type Dialect struct {
	// Merge joins the parameters of the query and the form, for a server that does not keep them all.
	Merge func(query, form []flows.Pair) []flows.Pair
	// Params rewrites the query and form parameters before they are signed.
	Params func([]flows.Pair) []flows.Pair
	// SortJoined sorts whole name=value strings, which puts address1=y before address=x.
	SortJoined bool
	// KeepOrder sorts by name alone, and leaves the values of a name as Merge and Params ordered them.
	KeepOrder bool
	// Repeat lists the query and form parameters in the header too, if it stays small. They are signed once.
	Repeat bool
	// ClockWindow becomes the [flows.Signature.ClockWindow].
	ClockWindow time.Duration

	// InQuery puts the protocol parameters in the query instead of a header (section 3.5.3).
	InQuery bool
	// BodyHash signs a body that is not a form, through the oauth_body_hash of the Request Body Hash draft.
	BodyHash bool
	// EmptyToken sends oauth_token with API requests even if there is no token.
	EmptyToken bool
}

// Sign implements [flows.Signer].
func (s Signer) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	var extra []flows.Pair
	if s.Dialect.EmptyToken && c.Token == "" {
		extra = append(extra, flows.Pair{Name: "oauth_token"})
	}
	if s.Dialect.BodyHash && !req.HasForm() && s.Method != Plaintext {
		extra = append(extra, flows.Pair{Name: "oauth_body_hash", Value: s.Method.digest(req.Body)})
	}
	return s.sign(c, req, extra...)
}

// CoversBody implements [flows.BodySigner].
func (s Signer) CoversBody(req flows.Request) bool {
	return s.Method != Plaintext && (req.HasForm() || s.Dialect.BodyHash)
}

// sign adds extra protocol parameters, such as those that the steps of a handshake have.
func (s Signer) sign(c flows.Credential, req flows.Request, extra ...flows.Pair) (flows.Signature, error) {
	target, err := flows.ParseURL(req.URL)
	if err != nil {
		return flows.Signature{}, err
	}
	own := s.Dialect.requestParams(req)
	listed := append(s.protocolParams(c.Token), extra...)
	if s.Dialect.InQuery { // those of a URL that was signed before are about to be replaced
		own = slices.DeleteFunc(own, func(p flows.Pair) bool {
			return p.Name == "oauth_signature" || slices.ContainsFunc(listed, func(ours flows.Pair) bool { return ours.Name == p.Name })
		})
	}
	signed := s.Dialect.normalize(slices.Concat(listed, own))
	base := baseString(req, target, signed)
	signature, err := s.Method.sign(base, escape(s.ConsumerSecret)+"&"+escape(c.TokenSecret), s.PrivateKey)
	if err != nil {
		return flows.Signature{}, err
	}
	listed = append(listed, flows.Pair{Name: "oauth_signature", Value: signature})
	result := flows.Signature{Explanation: s.Method.explain(signed, base), ClockWindow: s.Dialect.ClockWindow}
	if s.Dialect.InQuery {
		result.Query = listed
		return result, nil
	}
	realm := s.realm(target)
	header := authorization(realm, listed)
	if s.Dialect.Repeat {
		if longer := authorization(realm, append(listed, slices.DeleteFunc(own, unrepeatable)...)); len(longer) <= maxRepeatingHeader {
			header = longer
		}
	}
	result.Header = []flows.Pair{{Name: "Authorization", Value: header}}
	return result, nil
}

// maxRepeatingHeader is half of the 8 KB that Apache and nginx allow a header, since some proxies
// count the request line and the other headers against the same limit.
const maxRepeatingHeader = 4 << 10

// unrepeatable reports a parameter that the server would not know for a repeat. Mautic, which asks for
// the repeats, does not decode the header's names, and takes a name that is a number for a new item.
func unrepeatable(p flows.Pair) bool {
	return p.Name == "realm" || strings.HasPrefix(p.Name, "oauth_") || escape(p.Name) != p.Name || strings.Trim(p.Name, "-0123456789") == ""
}

func (s Signer) protocolParams(token string) []flows.Pair {
	nonce := rand.Text // 26 letters and digits, which even the fussiest servers accept
	if s.Nonce != nil {
		nonce = s.Nonce
	}
	params := append(make([]flows.Pair, 0, 8),
		flows.Pair{Name: "oauth_consumer_key", Value: s.ConsumerKey},
		flows.Pair{Name: "oauth_nonce", Value: nonce()},
		flows.Pair{Name: "oauth_signature_method", Value: string(s.Method)},
		flows.Pair{Name: "oauth_timestamp", Value: strconv.FormatInt(s.Now().Unix(), 10)},
		flows.Pair{Name: "oauth_version", Value: "1.0"},
	)
	if token != "" {
		params = append(params, flows.Pair{Name: "oauth_token", Value: token})
	}
	return params
}

// requestParams returns the query and form parameters as the server reads them.
func (d Dialect) requestParams(req flows.Request) []flows.Pair {
	params := req.Params()
	if d.Merge != nil {
		query := flows.Request{URL: req.URL}.Params()
		params = d.Merge(query, params[len(query):])
	}
	if d.Params != nil {
		params = d.Params(params)
	}
	return params
}

// normalize encodes and sorts params in place (section 3.4.1.3.2).
func (d Dialect) normalize(params []flows.Pair) []flows.Pair {
	for i, p := range params {
		params[i] = flows.Pair{Name: escape(p.Name), Value: escape(p.Value)}
	}
	slices.SortStableFunc(params, func(a, b flows.Pair) int {
		if d.KeepOrder {
			a.Value, b.Value = "", ""
		}
		if d.SortJoined {
			return strings.Compare(a.Name+"="+a.Value, b.Name+"="+b.Value)
		}
		return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Value, b.Value))
	})
	return params
}

// baseString follows section 3.4.1.1, in which a Host header stands for the URL's host.
func baseString(req flows.Request, target *url.URL, params []flows.Pair) string {
	host := target.Host
	if named := req.HeaderValue("Host"); named != "" {
		host = flows.Host(target.Scheme + "://" + named)
	}
	base := make([]byte, 0, 512)
	if req.HasForm() { // a large one would otherwise be copied many times over
		base = slices.Grow(base, 512+len(req.Body)*5/4)
	}
	base = append(appendEscaped(base, strings.ToUpper(req.Method)), '&')
	base = append(appendEscaped(base, target.Scheme+"://"+host+target.EscapedPath()), '&')
	for i, p := range params {
		if i > 0 {
			base = append(base, "%26"...)
		}
		base = appendEscaped(append(appendEscaped(base, p.Name), "%3D"...), p.Value)
	}
	return string(base)
}

// realm differs with each request for Cardmarket.
func (s Signer) realm(target *url.URL) string {
	if s.Realm == "" {
		return ""
	}
	return placeholder.Parse(s.Realm).Text(placeholder.Values{"url": target.Scheme + "://" + target.Host + target.EscapedPath()})
}

// authorization joins with a bare comma: the RFC allows it, and Open Bank Project allows nothing else.
func authorization(realm string, params []flows.Pair) string {
	header := append(make([]byte, 0, 512), "OAuth "...)
	if realm != "" {
		header = append(header, `realm="`+strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(realm)+`",`...)
	}
	for _, p := range params {
		header = append(appendEscaped(header, p.Name), `="`...)
		header = append(appendEscaped(header, p.Value), `",`...)
	}
	return string(header[:len(header)-1])
}
