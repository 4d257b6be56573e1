package accounts

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestLogoutAndRemovalRevokeTheToken(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	for _, leave := range []func() (string, error){
		func() (string, error) { return w.Logout(w.ctx, "oauth2") },
		func() (string, error) { return w.Remove(w.ctx, "oauth2") },
	} {
		w.login("oauth2")
		req := must(http.NewRequest(http.MethodGet, w.box.Account("oauth2").Probe, nil))
		req.Header.Set("Authorization", "Bearer "+w.token("oauth2"))
		equal(t, "warning", must(leave()), "")
		equal(t, "status with the old token", fetch(req).Status, http.StatusUnauthorized)
	}
}

func TestLogoutWorksWithTheServerDownAndSaysSo(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-password")
	w.box.Close()
	says(t, must(w.Logout(w.ctx, "oauth2-password")), "logged out here", "cannot be reached")
	fails(t, errOf(w.Token(w.ctx, "oauth2-password")), flows.LoginNeeded, "not logged in")
	equal(t, "warning of a second logout", must(w.Logout(w.ctx, "oauth2-password")), "")
}

func TestTokensAreNotRevokedAtAServerTheyWereNotIssuedFor(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	ok(t, w.Set(w.ctx, "oauth2", flows.Settings{"issuer": w.box.Account("obp").Settings["base_url"]}))
	asked := w.answer(http.StatusOK, "")
	says(t, must(w.Logout(w.ctx, "oauth2")), "issuer has changed")
	equal(t, "requests", asked.Load(), 0)
}

func TestLogoutOfABrokenAccountSaysThatNothingWasRevoked(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	good := w.text("oauth2")
	w.write("oauth2", good+"oops\n")
	says(t, must(w.Logout(w.ctx, "oauth2")), "could not be revoked")
	w.write("oauth2", good)
	w.expect("oauth2", SignedOut)
}

func TestLogoutSaysWhenNoRevocationAddressIsKnown(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp", "session", "apikey", "wallee-user")
	w.add("oauth2-client", flows.Settings{"issuer": "", "token_url": w.box.Account("oauth2").Settings["issuer"] + "/token"})
	w.login("oauth2-client")
	says(t, must(w.Logout(w.ctx, "oauth2-client")), NotRevocable, "set revoke_url")
	equal(t, "a provider without revoke_url", must(w.Logout(w.ctx, "obp")), NotRevocable)
	equal(t, "a removal", must(w.Remove(w.ctx, "session")), NotRevocable)
	for _, name := range []string{"apikey", "wallee-user"} {
		equal(t, name+", whose login issued nothing", must(w.Logout(w.ctx, name)), "")
	}
}
