package session

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var withForm = withCookies.With(flows.Settings{"prepare_url": ada["login_url"]})

func TestTheRightPasswordIsNotBlamedAlone(t *testing.T) {
	const (
		scripted = `<html><form method="post" onsubmit="send()"><input type="password" name="p"></form>`
		basic    = `Basic realm="Transmission"`
	)
	for _, c := range []struct {
		settings flows.Settings
		server   http.HandlerFunc
		want     string
	}{
		{withForm, setting("", scripted), "the page logs in with a script"},
		{withForm, setting("", loginPage), "the password, then log in again"},
		{nil, flowtest.Respond(401, "<html>Unauthorized", "WWW-Authenticate", basic), "“Basic or Digest”"},
		{nil, flowtest.Respond(401, `{"detail":"No."}`, "WWW-Authenticate", basic), "login_body, then log in again"},
		{nil, flowtest.Respond(400, ""), "set login_format=form"},
		{nil, flowtest.Respond(422, `{"detail":"Field required"}`), "set login_format=form"},
		{nil, flowtest.Respond(400, `{"detail":"No."}`), "login_body, then log in again"},
	} {
		_, err := openWith(t, c.settings, c.server).Login(nil)
		flowtest.WantText(t, flows.AsError(err).Next, c.want)
		flowtest.Want(t, "refusal", flows.RefusalOf(err), flows.RefusedPassword)
	}
}

func TestAFormWithAOneTimeCodeIsOfferedABodyForIt(t *testing.T) {
	const page = `<html><form method="post" action="/session"><input type="hidden" name="token" value="t 1">
		<input name="user"><input type="password" name="pass"><input name="code"><input name="zipcode"></form>`
	const csrf = "X-CSRF-Token: {field:token}"
	_, err := openWith(t, withForm.With(flows.Settings{"api_headers": csrf}), setting("", page)).Login(nil)
	flowtest.WantError(t, err, flows.LoginNeeded, "a one-time code in “code”")

	problem := flows.AsError(err)
	changes := problem.ChangesFor(problem.Suggestions()[0])
	flowtest.Want(t, "the header for writes", changes["api_headers"], csrf)
	changes["otp_secret"] = "JBSWY3DPEHPK3PXP"
	a := openWith(t, changes, site{"/login": setting("", page), "/session": setting("/home", "", "sid=1")}.serve)
	a.MustLogin()
	body := a.Sent("/session")[0].Body
	flowtest.Want(t, "form after the code", body[len("code=123456"):], "&token=t+1&zipcode=&user=ada&pass=p%26ss")
}

func TestAForbiddenRequestGetsAdvice(t *testing.T) {
	sendsCSRF := withCookies.With(flows.Settings{"api_headers": "X-CSRF-Token: {cookie:_csrf}"})
	for _, c := range []struct {
		settings   flows.Settings
		status     int
		body, want string
	}{
		{withCookies, 403, `{"message": "'_xsrf' argument missing from POST"}`, "set api_headers"},
		{withCookies, 403, `{"detail": "Authentication credentials were not provided."}`, "set expired_status to 403"},
		{withCookies, 400, "<!doctype html><title>400 Bad Request</title><p>The CSRF token is missing.", "set api_headers"},
		{sendsCSRF, 400, "Invalid CSRF token.", "log in again, or set expired_status to 400"},
	} {
		a := openWith(t, c.settings, nil)
		flowtest.WantText(t, flows.Advice(a.Flow, flows.Reply{Status: c.status, Body: []byte(c.body)}), c.want)
	}
}
