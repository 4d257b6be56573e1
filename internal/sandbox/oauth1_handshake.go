package sandbox

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"net/url"
	"time"
)

const (
	outOfBand            = "oob"
	requestTokenLifetime = time.Hour
)

type requestToken struct {
	client   string
	secret   string
	callback string
	verifier string // empty until the user allows
}

func (s *oauth1Server) serveHandshake(requestPath, authorizePath, accessPath string, refuse refuser) {
	s.mux.Handle("POST "+requestPath, refuse.handle(s.onRequestToken))
	s.handlePage("GET "+authorizePath, s.onAuthorize)
	s.mux.Handle("POST "+accessPath, refuse.handle(s.onAccessToken))
}

func (s *oauth1Server) onRequestToken(w http.ResponseWriter, r *http.Request) *refusal {
	s.countGrant("request_token")
	header, no := s.readHeader(r)
	if no != nil {
		return no
	}
	if no := s.verify(r, header, ""); no != nil {
		return no
	}
	callback := header.get("oauth_callback")
	if deferred := callback == "" && s.callbackInLoginURL; !deferred && !s.acceptsCallback(callback) {
		return badRequest("parameter_rejected", "The oauth_callback must be oob or a registered address.")
	}
	token, secret := rand.Text(), tokenSecret()
	s.requests.add(token, requestToken{client: header.get("oauth_consumer_key"), secret: secret, callback: callback}, s.now(), requestTokenLifetime)
	writeCredentials(w, token, secret, s.requestExtra)
	return nil
}

func (s *oauth1Server) acceptsCallback(callback string) bool {
	return callback == outOfBand || s.acceptsRedirect(callback)
}

func (s *oauth1Server) onAuthorize(w http.ResponseWriter, r *http.Request) *refusal {
	query := queryOf(r)
	token := query.get("oauth_token")
	request, ok := s.requests.get(token, s.now())
	if !ok {
		return badRequest("token_rejected", "The request token is unknown, expired or already used.")
	}
	callback := request.callback
	if s.callbackInLoginURL {
		callback = query.get("oauth_callback")
		if !s.acceptsCallback(callback) || request.callback != "" && request.callback != callback {
			return badRequest("parameter_rejected", "The login URL must repeat the request's oauth_callback.")
		}
	}
	s.ask(w, page{Client: request.client}, func(w http.ResponseWriter, allowed bool) {
		if allowed {
			s.allow(w, token, callback)
		} else {
			s.deny(w, token, callback)
		}
	})
	return nil
}

func (s *oauth1Server) allow(w http.ResponseWriter, token, callback string) {
	// OBP's five digits sometimes start with 0. These always do, so a client
	// that reads a number fails every time instead of now and then.
	verifier := fmt.Sprintf("%05d", mathrand.IntN(10000))
	_, ok := s.requests.update(token, s.now(), func(request *requestToken) { request.verifier = verifier })
	switch {
	case !ok:
		s.showRefusal(w, badRequest("token_rejected", "The request token has expired. Start the login again."))
	case callback == outOfBand:
		s.show(w, http.StatusOK, page{Title: "Access allowed", Message: "Enter this verifier in TokenTray.", Verifier: verifier})
	default:
		redirect(w, callback, url.Values{"oauth_token": {token}, "oauth_verifier": {verifier}})
	}
}

// deny has two dialects because RFC 5849 does not say how to report a refusal.
func (s *oauth1Server) deny(w http.ResponseWriter, token, callback string) {
	s.requests.take(token, s.now())
	switch {
	case callback == outOfBand:
		s.showDenied(w)
	case s.deniedParameter:
		redirect(w, callback, url.Values{"denied": {token}})
	default:
		redirect(w, callback, url.Values{"oauth_token": {token}, "oauth_problem": {"user_refused"}})
	}
}

func (s *oauth1Server) onAccessToken(w http.ResponseWriter, r *http.Request) *refusal {
	s.countGrant("access_token")
	header, no := s.readHeader(r)
	if no != nil {
		return no
	}
	unusable := unauthorized("token_rejected", "The request token is unknown, expired or already used.")
	request, ok := s.requests.get(header.get("oauth_token"), s.now())
	if !ok || request.client != header.get("oauth_consumer_key") {
		return unusable
	}
	if no := s.verify(r, header, request.secret); no != nil {
		return no
	}
	// A mistyped verifier leaves the request token alive for another try.
	if request.verifier == "" || header.get("oauth_verifier") != request.verifier {
		return unauthorized("verifier_invalid", "The verifier is wrong.")
	}
	if _, ok := s.requests.take(header.get("oauth_token"), s.now()); !ok {
		return unusable
	}
	token, secret := rand.Text(), tokenSecret()
	s.access.add(token, grant{user: demoUser, secret: secret}, s.now(), s.accessLifetime)
	writeCredentials(w, token, secret, s.accessExtra)
	return nil
}

// tokenSecret has characters that must be encoded in the signing key.
func tokenSecret() string { return rand.Text() + "+/=" }

func writeCredentials(w http.ResponseWriter, token, secret, extra string) {
	writeForm(w, http.StatusOK, url.Values{"oauth_token": {token}, "oauth_token_secret": {secret}}.Encode()+extra)
}
