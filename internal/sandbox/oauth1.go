package sandbox

import (
	"net/http"
	"net/url"
	"time"
)

const (
	oauth1Client = "orchard-catalogue"
	oauth1Secret = "sandbox oauth1&secret"
	// oauth1TwoLeggedClient is the only client that may sign without a token,
	// so another that forgets its token is still refused.
	oauth1TwoLeggedClient = "orchard-batch"
	oauth1IssuedToken     = "sandbox-issued-token"
	oauth1IssuedSecret    = "sandbox-issued-secret"
)

// startOAuth1 serves RFC 5849 with no vendor's quirks.
func startOAuth1(t *site) error {
	s := &oauth1Server{
		site:            t,
		clients:         map[string]string{oauth1Client: oauth1Secret, oauth1TwoLeggedClient: oauth1Secret},
		methods:         []string{"HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA512", "PLAINTEXT"},
		clockSlack:      5 * time.Minute,
		accessLifetime:  forever,
		normalize:       normalizeRFC,
		deniedParameter: true,
		requestExtra:    "&oauth_callback_confirmed=true",
	}
	s.serveHandshake("/oauth/request_token", "/oauth/authorize", "/oauth/access_token", refuseOAuth1)
	t.access.add(oauth1IssuedToken, grant{user: demoUser, secret: oauth1IssuedSecret}, t.now(), forever)

	resources := api{t.mux, s.admitSignedOrTwoLegged, refuseOAuth1}
	resources.document("/api/me", `{"username":"`+demoUser+`","email":"`+demoEmail+`"}`)
	resources.echo("/api")
	return t.listen()
}

func (s *oauth1Server) admitSignedOrTwoLegged(r *http.Request) *refusal {
	header, no := s.readHeader(r)
	if no != nil {
		return no
	}
	if header.get("oauth_consumer_key") == oauth1TwoLeggedClient && header.get("oauth_token") == "" {
		return s.verify(r, header, "")
	}
	return s.verifyAccess(r, header)
}

// refuseOAuth1 follows the Problem Reporting extension. The base string comes
// last and unescaped, so that it can be copied as it stands.
func refuseOAuth1(w http.ResponseWriter, _ *http.Request, no *refusal) {
	body := url.Values{"oauth_problem": {no.code}, "oauth_problem_advice": {no.message}}.Encode()
	if no.expected != "" {
		body += "&debug_sbs=" + no.expected
	}
	w.Header().Set("WWW-Authenticate", `OAuth oauth_problem="`+no.code+`"`)
	writeForm(w, no.status, body)
}
