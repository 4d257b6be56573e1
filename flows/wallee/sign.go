package wallee

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/json"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const (
	keyNote     = flows.Masked + " (the client secret, decoded from base64)"
	requestNote = "The headers serve for this method and URL, and only for a few minutes."
	clockWindow = 10 * time.Minute
)

// A key is the decoded client secret.
type key []byte

func (k key) mac(text string) []byte {
	mac := hmac.New(sha512.New, k)
	mac.Write([]byte(text))
	return mac.Sum(nil)
}

// signed compares bytes, as wallee uses one base64 alphabet in URLs and another in headers.
func (k key) signed(text, encodedMAC string) bool {
	mac, err := flows.DecodeBase64(encodedMAC)
	return err == nil && hmac.Equal(mac, k.mac(text))
}

// signedInAnyCase is the comparison of the vendor's PHP sample for x-mac-value.
func (k key) signedInAnyCase(text, encodedMAC string) bool {
	expected := base64.StdEncoding.EncodeToString(k.mac(text))
	return hmac.Equal([]byte(strings.ToLower(expected)), []byte(strings.ToLower(encodedMAC)))
}

func (c client) timestamp() string { return strconv.FormatInt(c.env.Now().Unix(), 10) }

func (c client) Sign(_ flows.Credential, req flows.Request) (flows.Signature, error) {
	target, err := flows.ParseURL(req.URL)
	if err != nil {
		return flows.Signature{}, err
	}
	if !c.isV2(target) {
		return c.signV1(req.Method, target.RequestURI()), nil
	}
	signature, err := c.signV2(req.Method, target.RequestURI())
	if req.HeaderValue(string(aSpace))+req.HeaderValue(string(anAccount)) != "" {
		return signature, err
	}
	_, resource, _ := strings.Cut(target.Path, v2Path+"/")
	switch ownerOf(resource) {
	case aSpace:
		signature.Header = append(signature.Header, flows.Pair{Name: string(aSpace), Value: c.settings["space_id"]})
	case anAccount:
		signature.Explanation.Note += " This operation also needs an Account header with the ID of your wallee account."
	}
	return signature, err
}

// isV2 goes by the path, since both versions take the same key. Only outside the API does the setting decide.
func (c client) isV2(target *url.URL) bool {
	switch {
	case strings.Contains(target.Path+"/", v2Path+"/"):
		return true
	case strings.HasPrefix(target.String(), c.settings["base_url"]+v1Path+"/"):
		return false
	}
	return c.v2
}

func (c client) signV1(method, path string) flows.Signature {
	user, now := c.settings["client_id"], c.timestamp()
	text := strings.Join([]string{"1", user, now, method, path}, "|")
	return flows.Signature{
		Header: []flows.Pair{
			{Name: "x-mac-version", Value: "1"},
			{Name: "x-mac-userid", Value: user},
			{Name: "x-mac-timestamp", Value: now},
			{Name: "x-mac-value", Value: base64.StdEncoding.EncodeToString(c.key.mac(text))},
		},
		Explanation: flows.Explanation{
			Algorithm: "HMAC-SHA512, in base64", Key: keyNote, Text: text, Note: requestNote,
			Params: []flows.Pair{
				{Name: "version", Value: "1"}, {Name: "user ID", Value: user}, {Name: "timestamp", Value: now},
				{Name: "method", Value: method}, {Name: "path", Value: path},
			},
		},
		ClockWindow: clockWindow,
	}
}

// signV2 writes its JWT by hand, to the byte as wallee's SDK does, so that a tester can compare the
// two. go-jose would order the header differently, and refuses secrets shorter than 32 bytes.
func (c client) signV2(method, path string) (flows.Signature, error) {
	claims := struct {
		Subject  string `json:"sub"`
		IssuedAt int64  `json:"iat"`
		Path     string `json:"requestPath"`
		Method   string `json:"requestMethod"`
	}{c.settings["client_id"], c.env.Now().Unix(), path, method}
	var payload strings.Builder
	encoder := json.NewEncoder(&payload)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(claims); err != nil {
		return flows.Signature{}, err
	}
	encode := base64.RawURLEncoding.EncodeToString
	text := encode([]byte(`{"alg":"HS256","typ":"JWT","ver":1}`)) + "." + encode([]byte(strings.TrimSpace(payload.String())))
	mac := hmac.New(sha256.New, c.key)
	mac.Write([]byte(text))
	token := text + "." + encode(mac.Sum(nil))
	return flows.Signature{
		Header: []flows.Pair{{Name: "Authorization", Value: "Bearer " + token}},
		Explanation: flows.Explanation{
			Algorithm: "JWT with HS256", Key: keyNote, Text: text, Note: requestNote, Params: flows.DescribeClaims(token),
		},
		ClockWindow: clockWindow,
	}, nil
}
