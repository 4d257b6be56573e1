package sandbox

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

const (
	sensaruClient = "harbour-estates-module"
	sensaruSecret = "sandbox-sensaru-secret"
	// sensaruSeeds is how many servers of each kind the vendor lists.
	sensaruSeeds          = 3
	sensaruVerifierLength = 128
)

// sensaru has its login page on the site's origin. C1 Auth and C1 Core each
// have several more, which share one state.
type sensaru struct {
	*site
	authOrigins []string
	coreOrigins []string
}

func (s *sensaru) start() (err error) {
	s.handlePage("GET /{$}", s.onLogin)

	auth := http.NewServeMux()
	auth.Handle("POST /api/v1/oauth/token", refuser(refuseOAuth2).handle(s.onToken))
	if s.authOrigins, err = s.listenOnSeeds(auth); err != nil {
		return err
	}

	core := api{http.NewServeMux(), s.admitBearer, refuseSensaruCore}
	for _, root := range []string{"", "/api/v1"} {
		core.document(root+"/user",
			`{"success":true,"result":{"authenticated":true,"clientId":"`+sensaruClient+`","username":"`+demoUser+`"}}`)
		core.echo(root)
	}
	if s.coreOrigins, err = s.listenOnSeeds(core.mux); err != nil {
		return err
	}
	return s.listen()
}

func (s *sensaru) listenOnSeeds(mux *http.ServeMux) ([]string, error) {
	var origins []string
	for range sensaruSeeds {
		origin, err := s.sandbox.listen(mux)
		if err != nil {
			return nil, err
		}
		origins = append(origins, origin)
	}
	mux.HandleFunc("GET /api/v1/servers", func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, http.StatusOK, origins)
	})
	return origins, nil
}

func (s *sensaru) onLogin(w http.ResponseWriter, r *http.Request) *refusal {
	query := queryOf(r)
	digest, err := base64.StdEncoding.DecodeString(query.get("code_challenge"))
	switch {
	case query.get("client_id") != sensaruClient:
		return badRequest("invalid_client", "The client_id is not registered.")
	case query.has("redirect_uri"):
		return badRequest("invalid_request", "C1 Auth takes no redirect_uri; the address is fixed at registration.")
	case query.get("response_type") != "code":
		return badRequest("unsupported_response_type", "The response_type must be code.")
	case query.get("state") == "":
		return badRequest("invalid_request", "The state is missing.")
	case query.get("code_challenge_method") != "S256":
		return badRequest("invalid_request", "The code_challenge_method must be S256.")
	case err != nil || len(digest) != sha256.Size:
		return badRequest("invalid_request", "The code_challenge must be a SHA-256 hash in standard, padded base64.")
	}

	var principals, shown []string
	for _, name := range []string{"sp", "sd", "bp"} {
		id, ok := query.lookup(name)
		if !ok || strings.Contains(id, ",") {
			return badRequest("invalid_request", "The parameter "+name+" is missing or is not an ID.")
		}
		if id == "" {
			id = "0"
		}
		principals, shown = append(principals, id), append(shown, name+" "+id)
	}
	g := userGrant("")
	g.challenge, g.principals = query.get("code_challenge"), strings.Join(principals, ",")
	s.ask(w, page{Client: sensaruClient, Scopes: shown},
		s.codeDecision(g, s.registeredRedirect(), url.Values{"state": {query.get("state")}}))
	return nil
}

func (s *sensaru) onToken(w http.ResponseWriter, r *http.Request) *refusal {
	form, no := s.tokenRequest(r)
	if no != nil {
		return no
	}
	g, no := s.redeem(form)
	if no != nil {
		return no
	}
	writeJSON(w, http.StatusOK, s.issue(g, sensaruToken, sensaruToken))
	return nil
}

func (s *sensaru) redeem(form params) (grant, *refusal) {
	if no := checkClientInBody(form, sensaruClient, sensaruSecret); no != nil {
		return grant{}, no
	}
	switch form.get("grant_type") {
	case "refresh_token":
		return s.redeemRefreshToken(form)
	case "authorization_code":
		g, no := s.redeemCode(form)
		if no != nil {
			return g, no
		}
		verifier := form.get("code_verifier")
		if len(verifier) != sensaruVerifierLength || !matchesChallenge(verifier, g.challenge, base64.StdEncoding) {
			return g, badRequest("invalid_grant", "The code_verifier must have 128 characters and match the code_challenge.")
		}
		return g, nil
	}
	return grant{}, unsupportedGrant()
}

// sensaruToken has the principals in fields 2 to 4 and the client in field 7.
// The vendor does not say what the other fields hold.
func sensaruToken(g grant) string {
	fields := fmt.Sprintf("1,%s,%s,%s,%d,%s,sandbox", rand.Text(), g.principals, g.user, g.expires.Unix(), sensaruClient)
	return base64.StdEncoding.EncodeToString([]byte(fields))
}

func refuseSensaruCore(w http.ResponseWriter, _ *http.Request, no *refusal) {
	writeJSON(w, no.status, object{"success": false, "error": object{"code": no.status, "message": no.message}})
}
