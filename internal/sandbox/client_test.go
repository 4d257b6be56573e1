package sandbox

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// callback is never fetched: Approve stops at the redirect.
const callback = "http://127.0.0.1:47219/callback"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func start(t *testing.T, options Options) *Sandbox {
	t.Helper()
	s, err := Start(options)
	must(t, err)
	t.Cleanup(s.Close)
	return s
}

// clock stands still until a test moves it.
type clock struct{ offset atomic.Int64 }

func (c *clock) now() time.Time          { return time.Unix(vectorTime, c.offset.Load()) }
func (c *clock) advance(d time.Duration) { c.offset.Add(int64(d)) }

func newRequest(t *testing.T, method, address, form string) *http.Request {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(form))
	must(t, err)
	r.Header.Set("Content-Type", formType)
	r.Body = bufferedBody{r.Body, []byte(form)} // So that the verifiers can be called directly.
	return r
}

type response struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

func send(t *testing.T, r *http.Request) response {
	t.Helper()
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(r)
	must(t, err)
	body, err := io.ReadAll(reply.Body)
	must(t, err)
	must(t, reply.Body.Close())
	return response{t, reply.StatusCode, reply.Header, string(body)}
}

func get(t *testing.T, address, token string) response {
	t.Helper()
	r := newRequest(t, http.MethodGet, address, "")
	r.Header.Set("Authorization", "Bearer "+token)
	return send(t, r)
}

func post(t *testing.T, address string, form ...settings) response {
	t.Helper()
	return send(t, newRequest(t, http.MethodPost, address, encode(form...)))
}

// encode merges the layers in order. An empty value removes a parameter.
func encode(layers ...settings) string {
	values := url.Values{}
	for _, layer := range layers {
		for name, value := range layer {
			values.Set(name, value)
			if value == "" {
				values.Del(name)
			}
		}
	}
	return values.Encode()
}

func (r response) want(status int, fragment string) response {
	r.t.Helper()
	if r.status != status || !strings.Contains(r.body, fragment) {
		r.t.Fatalf("got %d %s, want %d with %q", r.status, r.body, status, fragment)
	}
	return r
}

func (r response) field(name string) string {
	r.t.Helper()
	var fields map[string]json.RawMessage
	must(r.t, json.Unmarshal([]byte(r.body), &fields))
	var value string
	must(r.t, json.Unmarshal(fields[name], &value))
	return value
}

func queryIn(t *testing.T, address string) url.Values {
	t.Helper()
	u, err := url.Parse(address)
	must(t, err)
	return u.Query()
}

func approve(t *testing.T, loginURL string) url.Values {
	t.Helper()
	location, err := Approve(t.Context(), loginURL)
	must(t, err)
	return queryIn(t, location)
}
