package flows

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
)

// Masked stands in for a secret wherever one would be shown.
const Masked = "••••••"

// A Signature is the headers and query parameters that authorize one request, and how they came about.
type Signature struct {
	Header      []Pair
	Query       []Pair // not escaped
	Explanation Explanation
	// ClockWindow is how far the server's clock may be from the time that was signed; zero for
	// the usual five minutes.
	ClockWindow time.Duration
	// QueryIsExtra is set if Query is only the account's api_query, and the credential is in Header.
	QueryIsExtra bool
}

// Apply returns req with the signature in it, in place of any headers and parameters of the same
// names. The rest of the URL keeps its spelling, which may have been signed.
func (s Signature) Apply(req Request) Request {
	req = req.With(s.Header...)
	if len(s.Query) == 0 || req.URL == "" {
		return req
	}
	address, _, _ := strings.Cut(req.URL, "#")
	address, query, _ := strings.Cut(address, "?")
	parts := slices.DeleteFunc(strings.Split(query, "&"), func(part string) bool {
		name, _, _ := strings.Cut(part, "=")
		return part == "" || hasParam(s.Query, unescape(name))
	})
	for _, p := range s.Query { // not every server reads a + as a space
		parts = append(parts, strings.ReplaceAll(url.QueryEscape(p.Name)+"="+url.QueryEscape(p.Value), "+", "%20"))
	}
	req.URL = address + "?" + strings.Join(parts, "&")
	return req
}

// An Explanation lets a tester redo a signature by hand. Keys and passwords are never in it.
type Explanation struct {
	Algorithm string
	Key       string // how the key is made, without its value
	Params    []Pair // what was signed
	Text      string // the exact signed text; empty if nothing was signed
	Note      string
}

func (e Explanation) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "Algorithm: %s\n", e.Algorithm)
	if e.Key != "" {
		fmt.Fprintf(&out, "Key: %s\n", e.Key)
	}
	if len(e.Params) > 0 {
		out.WriteString("Parameters:\n")
	}
	for _, p := range e.Params {
		fmt.Fprintf(&out, "  %s = %s\n", p.Name, p.Value)
	}
	if e.Text != "" {
		fmt.Fprintf(&out, "Signed text:\n%s\n", e.Text)
	}
	if e.Note != "" {
		fmt.Fprintln(&out, e.Note)
	}
	return out.String()
}

// Bearer signs as RFC 6750 says. Flows embed it.
type Bearer struct{}

// Sign implements [Signer]. The scheme is always spelled Bearer, whatever token_type the provider
// named: servers that issue "bearer" or "BearerToken" often refuse their own spelling.
func (Bearer) Sign(c Credential, _ Request) (Signature, error) {
	return Signature{Header: []Pair{{"Authorization", "Bearer " + c.Token}}, Explanation: Unsigned("Bearer token")}, nil
}

// Unsigned explains a scheme that sends its token as it is.
func Unsigned(scheme string) Explanation {
	return Explanation{Algorithm: scheme, Note: "Nothing is signed: the same header serves every request until the token expires."}
}
