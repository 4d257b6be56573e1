package ui

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestABodyIsSentAsTypedWithTheTypeOfItsHeaderOrContent(t *testing.T) {
	const pretty = "{\r\n  \"a\": \"b=c\"\r\n}\r\n"
	for _, c := range []struct{ headers, accounts, body, wantType, wantBody string }{
		{"", "", pretty, flows.JSONType, pretty},
		{"", "", "\n[1,\n2", flows.JSONType, "\n[1,\n2"},
		{"", "", `"a=b"`, flows.JSONType, `"a=b"`},
		{"content-type: application/json", "", "a=1\nb=2", flows.JSONType, "a=1\nb=2"},
		{"", "Content-Type: application/vnd.api+json", pretty, "application/vnd.api+json", pretty},
		{"Content-Type: text/csv", "Content-Type: application/json", "a,b\n1,2", "text/csv", "a,b\n1,2"},
		{"Content-Type: " + flows.FormType, "", pretty, flows.FormType, pretty},
		{"", "", "<a b=\"c\">\n</a>", "application/xml", "<a b=\"c\">\n</a>"},
		{"", "", "Dear Ann,\nx = 1", "text/plain; charset=utf-8", "Dear Ann,\nx = 1"},
		{"", "", "a=1&b=two words", flows.FormType, "a=1&b=two words"},
		{"", "", "a=1\r\n\r\nb[]=2\n", flows.FormType, "a=1&b[]=2"},
		{"", "", "", "", ""},
	} {
		req, err := drafted(http.MethodPost, "/x", c.headers, c.body).request(flows.Settings{"api_headers": c.accounts})
		if got := req.HeaderValue("Content-Type"); err != nil || got != c.wantType || req.Body != c.wantBody {
			t.Errorf("%q is sent as %q: %q, %v", c.body, got, req.Body, err)
		}
	}
}

func TestASavedRequestIsSentAgainAsItWas(t *testing.T) {
	for _, c := range []struct{ contentType, body, wantType string }{
		{"", `{"a":1}`, flows.FormType}, // as curl -d sends it
		{"", "a=1\nb=2", flows.FormType},
		{flows.JSONType, `{"a":1}`, flows.JSONType},
		{"text/csv", "a=1\nb=2", "text/csv"},
	} {
		saved := flows.Request{Method: http.MethodPut, URL: "/x", Body: c.body}
		if c.contentType != "" {
			saved = saved.With(flows.Pair{Name: "Content-Type", Value: c.contentType})
		}
		req, err := draftOf(saved, nil).request(nil)
		if err != nil || req.Body != c.body || req.HeaderValue("Content-Type") != c.wantType || len(req.Header) != 1 {
			t.Errorf("%v became %v, %v", saved, req, err)
		}
	}
}
