package relay

import (
	"io/fs"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// resolve returns where a path and a query lead, which is never outside api.
func resolve(s *account.State, api string, asked *url.URL) (*url.URL, error) {
	if api == "" {
		return nil, flows.BadSetting("api_url", "is not set, so there is nowhere to send the request", "set it to the API's address")
	}
	path := asked.EscapedPath()
	if path != "" && path[0] != '/' || climbs(asked.Path) {
		err := flows.Invalid.New("the path has .. in it, which could lead out of the API's address", "give the path as it is below that address")
		err.Err = fs.ErrInvalid
		return nil, err
	}
	address := flows.JoinURL(api, path)
	if asked.RawQuery != "" || asked.ForceQuery {
		address += "?" + asked.RawQuery
	}
	// A signature is made of the URL in its normal form, so that is what must be sent.
	parse := url.Parse
	if s.Traits.PerRequest {
		parse = flows.ParseURL
	}
	target, err := parse(address)
	if err == nil && target.Scheme != "https" && !flows.IsLoopback(target.Hostname()) {
		err = s.Env.Permit(address)
	}
	return target, err
}

// climbs reports whether any server might find a .. segment in a decoded path. Some decode again,
// take a backslash for a slash, or drop spaces and what follows a semicolon or a NUL.
func climbs(path string) bool {
	const layers = 3
	for range layers {
		if !strings.Contains(path, "%") {
			break
		}
		path = strings.NewReplacer("%25", "%", "%2e", ".", "%2f", "/", "%5c", `\`, "%3b", ";", "%20", " ").Replace(strings.ToLower(path))
	}
	if !strings.Contains(path, "..") {
		return false
	}
	for segment := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' || r == '\\' }) {
		if end := strings.IndexAny(segment, ";?#\x00"); end >= 0 {
			segment = segment[:end]
		}
		if strings.TrimSpace(segment) == ".." {
			return true
		}
	}
	return false
}

// A pointer makes the addresses in a reply work for a caller who knows only the local address.
type pointer struct {
	api, local string
	from       *url.URL     // the request's, without the credential
	ours       []flows.Pair // the parameters that carry the credential
}

// linkParts finds the targets of a Link header, and the quoted parameters that may look like one.
var linkParts = lazy.Regexp(`<[^>]*>|"(?:[^"\\]|\\.)*"`)

// addressHeaders have one address each. The last three are Microsoft's.
var addressHeaders = []string{"Location", "Content-Location", "Operation-Location", "Azure-Asyncoperation", "Odata-Entityid"}

func (p pointer) rewrite(header http.Header) {
	for _, name := range addressHeaders {
		for i, address := range header[name] {
			header[name][i] = p.point(address)
		}
	}
	for i, links := range header["Link"] {
		header["Link"][i] = linkParts().ReplaceAllStringFunc(links, func(part string) string {
			if part[0] != '<' {
				return part
			}
			return "<" + p.point(part[1:len(part)-1]) + ">"
		})
	}
}

// point returns the local form of an address in the API. Any other keeps its meaning: one that was
// relative to the API's server is made absolute.
func (p pointer) point(address string) string {
	reference, err := url.Parse(address)
	if err != nil {
		return address
	}
	if !reference.IsAbs() {
		address = p.from.ResolveReference(reference).String()
	}
	base := pathOnward(p.api)
	server := strings.TrimSuffix(address, pathOnward(address))
	rest, isBelow := strings.CutPrefix(pathOnward(address), base)
	if !isBelow || rest != "" && !strings.ContainsAny(rest[:1], "/?#") || flows.Origin(server) != flows.Origin(p.api) {
		return address
	}
	if flows.JoinURL(p.api, rest) != p.api+rest { // it starts as the API's address ends, which counts once
		rest = base + rest
	}
	return p.local + p.withoutCredential(rest)
}

// pathOnward returns what follows the host of an absolute address, as it is spelled.
func pathOnward(address string) string {
	_, rest, _ := strings.Cut(address, "://")
	if i := strings.IndexAny(rest, "/?#"); i >= 0 {
		return rest[i:]
	}
	return ""
}

// withoutCredential is for APIs that repeat the request's query in the link to the next page.
func (p pointer) withoutCredential(address string) string {
	beforeFragment, _, _ := strings.Cut(address, "#")
	path, query, _ := strings.Cut(beforeFragment, "?")
	if len(p.ours) == 0 || query == "" {
		return address
	}
	kept := slices.DeleteFunc(strings.Split(query, "&"), func(part string) bool {
		return slices.ContainsFunc(flows.ParseQuery(part), func(param flows.Pair) bool { return slices.Contains(p.ours, param) })
	})
	return strings.TrimSuffix(path+"?"+strings.Join(kept, "&"), "?") + address[len(beforeFragment):]
}
