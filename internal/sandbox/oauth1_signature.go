package sandbox

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"hash"
	"net/http"
	"slices"
	"strings"
)

// A normalizer turns a request's parameters into the last part of the base string.
type normalizer func(header, query, form params) string

// baseString follows RFC 5849, section 3.4.1.
func baseString(r *http.Request, header params, normalize normalizer) string {
	scheme := cmp.Or(r.URL.Scheme, "http")
	defaultPort := ":80"
	if scheme == "https" {
		defaultPort = ":443"
	}
	address := scheme + "://" + strings.TrimSuffix(strings.ToLower(r.Host), defaultPort) + cmp.Or(r.URL.EscapedPath(), "/")
	signed := slices.DeleteFunc(slices.Clone(header), func(p param) bool {
		return p.name == "oauth_signature" || p.name == "realm"
	})
	return strings.ToUpper(r.Method) + "&" + percentEncode(address) + "&" + percentEncode(normalize(signed, queryOf(r), formOf(r)))
}

// normalizeRFC follows RFC 5849, section 3.4.1.3.2: encode, then sort by name and value.
func normalizeRFC(header, query, form params) string {
	all := slices.Concat(header, query, form)
	for i, p := range all {
		all[i] = param{percentEncode(p.name), percentEncode(p.value)}
	}
	slices.SortFunc(all, func(a, b param) int {
		return cmp.Or(strings.Compare(a.name, b.name), strings.Compare(a.value, b.value))
	})
	pairs := make([]string, len(all))
	for i, p := range all {
		pairs[i] = p.name + "=" + p.value
	}
	return strings.Join(pairs, "&")
}

// oauth1Signature expects a method that the server has already accepted.
func oauth1Signature(method, base, clientSecret, tokenSecret string) string {
	key := percentEncode(clientSecret) + "&" + percentEncode(tokenSecret)
	algorithm := sha1.New
	switch method {
	case "PLAINTEXT":
		return key
	case "HMAC-SHA256":
		algorithm = sha256.New
	case "HMAC-SHA512":
		algorithm = sha512.New
	}
	return base64.StdEncoding.EncodeToString(mac(algorithm, []byte(key), base))
}

func mac(algorithm func() hash.Hash, key []byte, text string) []byte {
	h := hmac.New(algorithm, key)
	h.Write([]byte(text))
	return h.Sum(nil)
}

// percentEncode follows RFC 5849, section 3.6.
func percentEncode(s string) string {
	var out []byte
	for _, b := range []byte(s) {
		if strings.IndexByte(unreserved, b) >= 0 {
			out = append(out, b)
		} else {
			out = fmt.Appendf(out, "%%%02X", b)
		}
	}
	return string(out)
}

// parseOAuthHeader follows RFC 5849, section 3.5.1. With bareCommas it refuses
// the white space that the RFC allows between parameters.
func parseOAuthHeader(header string, bareCommas bool) (params, *refusal) {
	rest, ok := strings.CutPrefix(header, "OAuth ")
	if !ok {
		return nil, unauthorized("parameter_absent", "The request has no OAuth Authorization header.")
	}
	var list params
	for {
		name, quoted, _ := strings.Cut(rest, `="`)
		value, after, closed := strings.Cut(quoted, `"`)
		if !closed || name == "" || !isPercentEncoded(name) {
			return nil, badRequest("parameter_rejected", `Each header parameter must read name="value".`)
		}
		// The realm is an ordinary quoted string (RFC 2617).
		if name != "realm" && !isPercentEncoded(value) {
			return nil, badRequest("parameter_rejected", "The header's "+name+" is not percent-encoded.")
		}
		list = append(list, param{percentDecode(name), percentDecode(value)})
		if after == "" {
			return list, nil
		}
		next, separated := strings.CutPrefix(strings.TrimLeft(after, " \t"), ",")
		rest = strings.TrimLeft(next, " \t")
		switch {
		case !separated:
			return nil, badRequest("parameter_rejected", "Header parameters must be separated by commas.")
		case bareCommas && after != ","+rest:
			return nil, badRequest("parameter_rejected", "Header parameters must be separated by a comma alone, with no space.")
		}
	}
}

func isPercentEncoded(s string) bool {
	return percentEncode(percentDecode(s)) == s
}
