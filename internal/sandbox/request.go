package sandbox

import (
	"bytes"
	"encoding/hex"
	"io"
	"mime"
	"net/http"
	"strings"
)

const (
	maxBody  = 1 << 20
	formType = "application/x-www-form-urlencoded"
)

// bufferedBody lets a signature check and then a handler read the same body.
type bufferedBody struct {
	io.ReadCloser
	content []byte
}

func withBufferedBody(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		content, err := io.ReadAll(r.Body)
		if err != nil {
			http.Error(w, "The request body is cut short or larger than 1 MiB.", http.StatusRequestEntityTooLarge)
			return
		}
		// An interceptor that looked at the form has drained the body.
		if len(content) == 0 {
			content = []byte(r.PostForm.Encode())
		}
		r = r.WithContext(r.Context())
		r.Body = bufferedBody{io.NopCloser(bytes.NewReader(content)), content}
		next.ServeHTTP(w, r)
	})
}

func bodyOf(r *http.Request) []byte {
	body, _ := r.Body.(bufferedBody)
	return body.content
}

func mediaType(r *http.Request) string {
	name, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return name
}

type param struct{ name, value string }

// params keep the order and the repeats that signatures depend on.
type params []param

func queryOf(r *http.Request) params { return parseParams(r.URL.RawQuery) }

// formOf is empty unless the body is declared to be a form.
func formOf(r *http.Request) params {
	if mediaType(r) != formType {
		return nil
	}
	return parseParams(string(bodyOf(r)))
}

// parseParams keeps "a=1;2" and "b=100%", which url.ParseQuery drops.
func parseParams(raw string) params {
	var list params
	for pair := range strings.SplitSeq(raw, "&") {
		if pair != "" {
			name, value, _ := strings.Cut(strings.ReplaceAll(pair, "+", " "), "=")
			list = append(list, param{percentDecode(name), percentDecode(value)})
		}
	}
	return list
}

func percentDecode(s string) string {
	var out []byte
	for i := 0; i < len(s); i++ {
		if s[i] == '%' && i+2 < len(s) {
			if b, err := hex.DecodeString(s[i+1 : i+3]); err == nil {
				out = append(out, b...)
				i += 2
				continue
			}
		}
		out = append(out, s[i])
	}
	return string(out)
}

func (list params) lookup(name string) (string, bool) {
	for _, p := range list {
		if p.name == name {
			return p.value, true
		}
	}
	return "", false
}

func (list params) get(name string) string {
	value, _ := list.lookup(name)
	return value
}

func (list params) has(name string) bool {
	_, ok := list.lookup(name)
	return ok
}

// missing returns the first of names that has no value, or "".
func (list params) missing(names ...string) string {
	for _, name := range names {
		if list.get(name) == "" {
			return name
		}
	}
	return ""
}

// repeated returns the first name that occurs twice, or "".
func (list params) repeated() string {
	seen := map[string]bool{}
	for _, p := range list {
		if seen[p.name] {
			return p.name
		}
		seen[p.name] = true
	}
	return ""
}
