package aws

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

const (
	algorithm      = "AWS4-HMAC-SHA256"
	bodyHashHeader = "X-Amz-Content-Sha256"
)

// CoversBody implements [flows.BodySigner]. A request may bring its body's hash, or UNSIGNED-PAYLOAD in its place.
func (flow) CoversBody(req flows.Request) bool { return req.HeaderValue(bodyHashHeader) == "" }

// Sign implements [flows.Signer].
func (f flow) Sign(_ flows.Credential, req flows.Request) (flows.Signature, error) {
	target, err := flows.ParseURL(req.URL)
	if err != nil {
		return flows.Signature{}, err
	}
	host := cmp.Or(req.HeaderValue("Host"), target.Host)
	scope, err := f.scopeFor(host)
	if err != nil {
		return flows.Signature{}, err
	}

	timestamp := f.env.Now().UTC().Format("20060102T150405Z")
	bodyHash := cmp.Or(req.HeaderValue(bodyHashHeader), hash(req.Body))
	added := []flows.Pair{{Name: "X-Amz-Date", Value: timestamp}}
	token := f.settings["session_token"]
	if token != "" {
		added = append(added, flows.Pair{Name: "X-Amz-Security-Token", Value: token})
	}
	if scope.wantsBodyHash() {
		added = append(added, flows.Pair{Name: bodyHashHeader, Value: bodyHash})
	}

	names, headers := canonicalHeaders(req.With(added...).With(flows.Pair{Name: "Host", Value: host}).Header)
	canonical := strings.Join([]string{
		cmp.Or(req.Method, http.MethodGet), canonicalPath(target.EscapedPath(), scope.isS3()), canonicalQuery(target.RawQuery),
		headers, names, bodyHash,
	}, "\n")

	day, _, _ := strings.Cut(timestamp, "T")
	steps := []string{day, scope.region, scope.service, "aws4_request"}
	key := []byte("AWS4" + f.settings["secret_access_key"])
	for _, step := range steps {
		key = mac(key, step)
	}
	scopeText := strings.Join(steps, "/")
	signature := mac(key, strings.Join([]string{algorithm, timestamp, scopeText, hash(canonical)}, "\n"))
	authorization := algorithm + " Credential=" + f.settings["access_key_id"] + "/" + scopeText +
		", SignedHeaders=" + names + ", Signature=" + hex.EncodeToString(signature)

	return flows.Signature{
		Header:      append([]flows.Pair{{Name: "Authorization", Value: authorization}}, added...),
		Explanation: explain(canonical, timestamp, scopeText, token),
	}, nil
}

// explain shows the canonical request, since that is what AWS quotes when it refuses a signature.
func explain(canonical, timestamp, scope, token string) flows.Explanation {
	params := []flows.Pair{{Name: "timestamp", Value: timestamp}, {Name: "scope", Value: scope}, {Name: "hash", Value: hash(canonical)}}
	e := flows.Explanation{
		Algorithm: algorithm,
		Key:       "AWS4" + flows.Masked + ", then an HMAC with each part of the scope in turn",
		Params:    params,
		Text:      canonical,
		Note:      "This is the canonical request. The string to sign is the algorithm and the three parameters, each on a line.",
	}
	if token != "" {
		e.Text = strings.Replace(canonical, "x-amz-security-token:"+token, "x-amz-security-token:"+flows.Masked, 1)
	}
	return e
}

// canonicalHeaders has only the headers that AWS wants signed, because clients and proxies change the others.
func canonicalHeaders(all []flows.Pair) (names, lines string) {
	values := map[string][]string{}
	for _, h := range all {
		name := strings.ToLower(h.Name)
		if name == "host" || name == "content-type" || name == "content-md5" || strings.HasPrefix(name, "x-amz-") {
			values[name] = append(values[name], strings.Join(strings.Fields(h.Value), " "))
		}
	}
	sorted := slices.Sorted(maps.Keys(values))
	for _, name := range sorted {
		lines += name + ":" + strings.Join(values[name], ",") + "\n"
	}
	return strings.Join(sorted, ";"), lines
}

// canonicalPath escapes the name of an S3 object once, however the URL spells it. Other services drop
// empty segments, and escape the path of the URL a second time.
func canonicalPath(sent string, isS3 bool) string {
	for !isS3 && strings.Contains(sent, "//") {
		sent = strings.ReplaceAll(sent, "//", "/")
	}
	segments := strings.Split(sent, "/")
	for i, segment := range segments {
		if isS3 {
			segment, _ = url.PathUnescape(segment) // the URL has been parsed
		}
		segments[i] = escape(segment)
	}
	return strings.Join(segments, "/")
}

func canonicalQuery(sent string) string {
	params := flows.ParseQuery(sent)
	for i, p := range params {
		params[i] = flows.Pair{Name: escape(p.Name), Value: escape(p.Value)}
	}
	slices.SortFunc(params, func(a, b flows.Pair) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Value, b.Value)) })
	parts := make([]string, len(params))
	for i, p := range params {
		parts[i] = p.Name + "=" + p.Value
	}
	return strings.Join(parts, "&")
}

func escape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func mac(key []byte, text string) []byte {
	h := hmac.New(sha256.New, key)
	h.Write([]byte(text))
	return h.Sum(nil)
}
