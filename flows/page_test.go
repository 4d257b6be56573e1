package flows

import (
	"net/http"
	"strings"
	"testing"
)

func TestARedirectNamesWhereItLeadsWithoutItsQuery(t *testing.T) {
	for location, want := range map[string]string{
		"/o/token/?secret=x":                  "(it leads to /o/token/); if that is the right address",
		"https://www.id.example/token":        "(it leads to https://www.id.example/token); if that is the right address",
		"https://ada:x@wifi.example/in?to=id": "(it leads to https://wifi.example/in); log in to the network",
	} {
		err := Reply{Host: "id.example", Status: 301, Header: http.Header{"Location": {location}}}.Interference()
		if KindOf(err) != Passing || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", location, err)
		}
	}
}

func TestAWebPageIsNamedByItsStatusAndTitle(t *testing.T) {
	page := []byte("<!DOCTYPE html><html><head><TITLE>\n Access denied &amp; logged</TITLE></head><body>Long text</body></html>")
	err := Reply{Host: "id.example", Status: 403, Body: page}.Interference()
	if text := err.Error(); !strings.Contains(text, "(403 Forbidden: Access denied & logged)") || !strings.Contains(text, "credentials") {
		t.Error(text)
	}
}

func TestARefusalOfAnOAuth1RequestKeepsItsReason(t *testing.T) {
	for want, reply := range map[string]Reply{
		"oauth_problem=token_expired": {Status: 401, Body: []byte("<html><title>401</title><p>oauth_problem=token_expired</p></html>")},
		"oauth_problem=nonce_used: Unauthorized": {
			Status: 401, Body: []byte("Unauthorized"), Header: http.Header{"Www-Authenticate": {`OAuth oauth_problem="nonce_used"`}},
		},
		"mwoauth-invalid-authorization: Invalid signature": {
			Status: 200, Body: []byte(`{"error":{"code":"mwoauth-invalid-authorization","info":"Invalid signature"}}`),
			Header: http.Header{"Mediawiki-Api-Error": {"mwoauth-invalid-authorization"}},
		},
	} {
		if err := AsError(reply.Verdict(Signature{})); err == nil || err.Said != want || err.Refused != RefusedRequest {
			t.Errorf("got %v, want a refusal with %s", err, want)
		}
	}
}
