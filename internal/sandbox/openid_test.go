package sandbox

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
)

// The example of RFC 7636, appendix B.
const (
	rfcVerifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	rfcChallenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

func credentials(a Account) settings {
	return settings{"client_id": a.Settings["client_id"], "client_secret": a.Settings["client_secret"]}
}

func openIDLoginURL(s *Sandbox, changes settings) string {
	return s.site("oauth2").origin + "/authorize?" + encode(settings{
		"client_id": openIDClient, "response_type": "code", "redirect_uri": callback, "scope": "openid", "state": "s+1",
		"nonce": "n", "code_challenge": rfcChallenge, "code_challenge_method": "S256",
	}, changes)
}

func TestOpenIDCodesAndRefreshTokensServeOnce(t *testing.T) {
	var c clock
	s := start(t, Options{Now: c.now, TokenLifetime: time.Minute})
	account := s.Account("oauth2")
	issuer, client := account.Settings["issuer"], credentials(account)
	exchange := func() settings {
		back := approve(t, openIDLoginURL(s, nil))
		equal(t, back.Get("iss")+" "+back.Get("state"), issuer+" s+1")
		return settings{"grant_type": "authorization_code", "code": back.Get("code"), "redirect_uri": callback, "code_verifier": rfcVerifier}
	}
	post(t, issuer+"/token", client, exchange(), settings{"code_verifier": rfcVerifier + "x"}).want(400, "code_verifier")
	post(t, issuer+"/token", client, exchange(), settings{"redirect_uri": callback + "2"}).want(400, "redirect_uri")
	form := exchange()
	tokens := post(t, issuer+"/token", client, form).want(200, `"expires_in":60`)
	post(t, issuer+"/token", client, form).want(400, "invalid_grant")
	equal(t, s.Grants("oauth2", "authorization_code"), 4)
	var claims struct{ Nonce string }
	decodeSegment(strings.Split(tokens.field("id_token"), ".")[1], &claims)
	equal(t, claims.Nonce, "n")

	get(t, account.Probe, tokens.field("access_token")).want(200, "demo")
	c.advance(time.Minute)
	get(t, account.Probe, tokens.field("access_token")).want(401, "invalid_token")
	s.ExpireTokens("oauth2")
	refresh := settings{"grant_type": "refresh_token", "refresh_token": tokens.field("refresh_token")}
	tokens = post(t, issuer+"/token", client, refresh).want(200, "access_token")
	post(t, issuer+"/token", client, refresh).want(400, "invalid_grant")

	access := settings{"token": tokens.field("access_token")}
	post(t, issuer+"/introspect", client, access).want(200, `"active":true`)
	post(t, issuer+"/revoke", client, settings{"token": tokens.field("refresh_token")}).want(200, "")
	post(t, issuer+"/introspect", client, access).want(200, `{"active":false}`)
}

func TestOpenIDLoginErrorsGoBackWithTheState(t *testing.T) {
	s := start(t, Options{})
	for want, changes := range map[string]settings{
		"access_denied":   nil,
		"invalid_request": {"code_challenge": rfcChallenge + "="},
		"invalid_scope":   {"scope": "openid,profile"},
	} {
		location, err := Deny(t.Context(), openIDLoginURL(s, changes))
		must(t, err)
		equal(t, queryIn(t, location).Get("error"), want)
		equal(t, queryIn(t, location).Get("state"), "s+1")
	}
	get(t, openIDLoginURL(s, settings{"redirect_uri": "https://other.example.com/"}), "").want(400, "not registered")
}

func TestBasicAuthenticationIsFormDecoded(t *testing.T) {
	s := start(t, Options{})
	for secret, status := range map[string]int{url.QueryEscape(openIDSecret): 200, openIDSecret: 401} {
		r := newRequest(t, http.MethodPost, s.site("oauth2").origin+"/token", "grant_type=client_credentials")
		r.SetBasicAuth(openIDClient, secret)
		send(t, r).want(status, "")
	}
}

func TestDeviceWaitsForTheUser(t *testing.T) {
	var c clock
	account := start(t, Options{Now: c.now}).Account("oauth2-device")
	begin := func() (page string, poll func() response) {
		d := post(t, account.Settings["issuer"]+"/device_authorization", credentials(account))
		return d.field("verification_uri_complete"), func() response {
			return post(t, account.Settings["issuer"]+"/token", credentials(account), settings{"grant_type": deviceGrant, "device_code": d.field("device_code")})
		}
	}
	page, poll := begin()
	poll().want(400, "authorization_pending")
	equal(t, len(approve(t, page)), 0)
	poll().want(200, "access_token")
	poll().want(400, "invalid_grant")

	page, poll = begin()
	_, err := Deny(t.Context(), page)
	must(t, err)
	poll().want(400, "access_denied")
	c.advance(deviceLifetime)
	poll().want(400, "expired_token")
}
