package sandbox

import (
	"crypto/sha512"
	"encoding/base64"
	"net/http"
	"unicode/utf8"
)

const (
	renteonClient = "B2B.CoastlineCars"
	renteonSecret = "sandbox-renteon-secret"
)

// Renteon's errors carry a code and no description. Its table of codes is not
// public, so these are made up, and spelt so that nobody takes them for real.
const (
	renteonMissingParameter = "SANDBOX-1"
	renteonUnknownClient    = "SANDBOX-2"
	renteonSaltLength       = "SANDBOX-3"
	renteonBadSignature     = "SANDBOX-4"
	renteonSaltReused       = "SANDBOX-5"
	renteonBadPassword      = "SANDBOX-6"
	renteonBadRefreshToken  = "SANDBOX-7"
	renteonExtraParameter   = "SANDBOX-8"
)

type renteon struct {
	*site
	salts table[struct{}]
}

func startRenteon(t *site) error {
	s := &renteon{site: t}
	t.mux.Handle("POST /{culture}/token", refuser(refuseOAuth2).handle(s.onToken))
	resources := api{t.mux, t.admitBearer, refuseRenteonAPI}
	resources.document("/{culture}/api/carCategories",
		`[{"Id":1,"Code":"ECMR","Name":"Economy"},{"Id":2,"Code":"CWAR","Name":"Compact estate"}]`)
	resources.echo("/{culture}/api")
	return t.listen()
}

func (s *renteon) onToken(w http.ResponseWriter, r *http.Request) *refusal {
	form, no := s.tokenRequest(r)
	if no != nil {
		return no
	}
	if no := s.checkGrant(form); no != nil {
		return no
	}
	now := s.now().UTC()
	reply := s.issue(userGrant(""), opaqueToken, opaqueToken)
	reply.Issued, reply.Expires = now.Format(http.TimeFormat), now.Add(s.tokenLifetime()).Format(http.TimeFormat)
	writeJSON(w, http.StatusOK, reply)
	return nil
}

func (s *renteon) checkGrant(form params) *refusal {
	if form.get("client_id") != renteonClient {
		return badRequest("invalid_client", renteonUnknownClient)
	}
	switch form.get("grant_type") {
	case "password":
		return s.checkPassword(form)
	case "refresh_token":
		return s.checkRefresh(form)
	}
	return unsupportedGrant()
}

func (s *renteon) checkPassword(form params) *refusal {
	username, password, salt := form.get("username"), form.get("password"), form.get("salt")
	switch length := utf8.RuneCountInString(salt); {
	case form.missing("username", "password", "salt", "signature") != "":
		return badRequest("invalid_request", renteonMissingParameter)
	case form.has("client_secret"):
		return badRequest("invalid_request", renteonExtraParameter)
	case length < 8 || length > 50:
		return badRequest("invalid_request", renteonSaltLength)
	case form.get("signature") != renteonSignature(username, password, renteonClient, salt, renteonSecret):
		return badRequest("invalid_client", renteonBadSignature)
	case !s.salts.add(salt, struct{}{}, s.now(), forever):
		return badRequest("invalid_request", renteonSaltReused)
	case username != demoUser || password != demoPassword:
		return badRequest("invalid_grant", renteonBadPassword)
	}
	return nil
}

func (s *renteon) checkRefresh(form params) *refusal {
	for _, p := range form {
		if p.name != "grant_type" && p.name != "refresh_token" && p.name != "client_id" {
			return badRequest("invalid_request", renteonExtraParameter)
		}
	}
	if _, no := s.redeemRefreshToken(form); no != nil {
		return badRequest(no.code, renteonBadRefreshToken)
	}
	return nil
}

// renteonSignature is a plain hash, not an HMAC.
func renteonSignature(username, password, clientID, salt, secret string) string {
	digest := sha512.Sum512([]byte(username + salt + secret + password + salt + secret + clientID))
	return base64.StdEncoding.EncodeToString(digest[:])
}

func refuseRenteonAPI(w http.ResponseWriter, _ *http.Request, no *refusal) {
	w.Header().Set("WWW-Authenticate", "Bearer")
	writeJSON(w, no.status, object{"Message": no.message})
}
