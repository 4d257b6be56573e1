package ui

import (
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func (u *user) opensRequestPane() *requestPane {
	u.taps("Request")
	return u.window().home.detail.panes[requestTab].(*requestPane)
}

func drafted(method, url, headers, body string) draft {
	return draft{method: method, url: url, headers: headers, body: body, credential: accounts.OwnCredential}
}

func TestSendShowsStatusTimeHeadersAndTheFormattedBody(t *testing.T) {
	u := loggedIn(t, "obp")
	p := u.opensRequestPane()
	p.fill(drafted(http.MethodPost, u.box.Account("obp").Echo+"?q=a b", "X-Trace: 7", "a=1\nb=two+words"))
	u.taps("Send")
	u.sees("200 OK", " ms · ", "{\n  \"", `"a=1`, `b=two+words"`, "POST "+u.box.Account("obp").Echo+"?q=a%20b")
	u.doesNotSee("Content-Type: application/json")
	u.taps("Headers")
	u.sees("Content-Type: application/json")
	if body := u.copies("Copy body"); !strings.HasPrefix(body, `{"`) {
		t.Errorf("the body as it came is %q", body)
	}
}

func TestARequestIsRememberedAndBecomesWhatTheTraySigns(t *testing.T) {
	u := loggedIn(t, "wallee")
	echo := u.box.Account("wallee").Echo + "?mine=1"
	p := u.opensRequestPane()
	p.url.SetText(echo)
	u.isAccepted(echo, u.copies("Copy headers"))
	u.until("it is stored", func() bool {
		account, err := u.other.Manager.Account(t.Context(), "wallee")
		return err == nil && len(account.Requests) == 1 && len(p.account.Requests) == 1
	})
	u.isAccepted(echo, u.copied(func() { u.clicksTray("Copy signed headers") }))

	p.url.SetText("/elsewhere")
	u.taps("Recent")
	u.picks("GET http")
	if p.url.Text != echo {
		t.Errorf("the recent request has the URL %s", p.url.Text)
	}
}

func TestHeaderValuesCopiedOneByOneBelongTogether(t *testing.T) {
	u := loggedIn(t, "wallee")
	p := u.opensRequestPane()
	var headers string
	for _, name := range []string{"x-mac-value", "x-mac-timestamp", "x-mac-userid", "x-mac-version"} {
		headers += name + ": " + u.copied(func() {
			u.taps("Copy as")
			u.picks("One header's value")
			u.picks(name)
		}) + "\n"
		u.sleeps(3 * time.Second) // a new signature would have another timestamp
	}
	u.isAccepted(p.url.Text, headers)
}

func TestTheCopiedCurlCommandRunsAndKeepsTextAsText(t *testing.T) {
	u := loggedIn(t, "adaptix")
	u.opensRequestPane().fill(drafted(http.MethodPut, "/echo?tags[]=x", "", `{"note":"it's $(exit 1) and ; more"}`))
	copyAs := func(item string) string {
		return u.copied(func() {
			u.taps("Copy as")
			u.picks(item)
		})
	}
	out, err := exec.Command("sh", "-c", copyAs("curl for bash")+" --silent --fail --noproxy '*'").Output()
	u.must(err)
	if echoed, _ := flows.ParseObject(out); echoed.String("body") != `{"note":"it's $(exit 1) and ; more"}` {
		t.Errorf("the server got %s", out)
	}
	if got := copyAs("curl for PowerShell"); !strings.Contains(got, "it''s") {
		t.Errorf("for PowerShell: %s", got)
	}
	if got := copyAs("curl for cmd"); !strings.Contains(got, "$^(exit 1^)") {
		t.Errorf("for cmd: %s", got)
	}
}

func TestPastingACurlCommandFillsThePane(t *testing.T) {
	u := loggedIn(t, "renteon")
	p := u.opensRequestPane()
	u.pastes(p.url, "curl -X PATCH 'https://api.example.com/cars/7' \\\n -H 'Authorization: Bearer stale' -H 'X-Trace: 1' \\\n -H 'Content-Type: application/json' -d '{\"a\":1}'")
	want := drafted(http.MethodPatch, "https://api.example.com/cars/7", "X-Trace: 1", `{"a":1}`)
	want.exactBody = want.body
	if got := p.draft(); got != want {
		t.Errorf("the pane has %q, want %q", got, want)
	}
	u.pastes(p.url, "curl -F file=@secret.txt https://api.example.com")
	u.sees("multipart", "https://api.example.com/cars/7")
}

func TestEachAccountKeepsWhatWasTypedForIt(t *testing.T) {
	u := loggedIn(t, "obp", "renteon")
	p := u.opensRequestPane()
	p.url.SetText("/typed-for-the-bank")
	u.window().home.sidebar.reveal("renteon")
	u.sees("/en/api/carCategories")
	u.window().home.sidebar.reveal("obp")
	u.sees("/typed-for-the-bank")

	p.headers.SetText("no colon")
	u.taps("Send")
	u.sees("A header has no colon", "Write it as Name: value.")
}

func TestExplainMasksSecretsAndFindsTheFirstDifference(t *testing.T) {
	u := loggedIn(t, "obp")
	credential, err := u.other.Manager.Token(t.Context(), "obp")
	u.must(err)
	echo := u.box.Account("obp").Echo
	p := u.opensRequestPane()
	p.url.SetText(echo + "?page=1")
	u.taps("Explain")
	u.sees("HMAC-SHA256", "page = 1", "GET&http%3A%2F%2F127.0.0.1")
	u.doesNotSee(credential.Token, credential.TokenSecret, u.box.Account("obp").Settings["client_secret"])
	if exact := u.copies("Copy"); !strings.Contains(exact, "oauth_token%3D"+credential.Token) {
		t.Errorf("the exact text is %s", exact)
	}

	refusal := u.send(flows.Request{URL: echo + "?page=2"}, u.copies("Copy headers"))
	p.explanation.expected.SetText(refusal.Text())
	if diff := p.explanation.diff.Label.Text; !regexp.MustCompile(`(?s)First difference.*page%3D1.*page%3D2`).MatchString(diff) {
		t.Errorf("the comparison says:\n%s", diff)
	}

	p.explanation.expected.SetText(strings.Split(refusal.Text(), credential.Token)[0] + "other")
	u.doesNotSee(credential.Token[:16])
	u.ticks("Show the token")
	u.sees(credential.Token)
	u.taps("Overview")
	u.taps("Request")
	u.doesNotSee(credential.Token[:16])
}

func TestTokensAreMaskedUntilRevealedAndTheirFieldsMarkedUnverified(t *testing.T) {
	u := loggedIn(t, "oauth2")
	credential, err := u.other.Manager.Token(t.Context(), "oauth2")
	u.must(err)
	u.taps("Token")
	u.sees("ID token", "Decoded here, and not verified", "exp", credential.IssuedAt.Format(" Jan 2006 ")[4:])
	u.doesNotSee(credential.Token, credential.RefreshToken, credential.IDToken)
	if got := u.copied(func() { u.tapsNextTo(control[*kit.Button](u, "ID token")) }); got != credential.IDToken {
		t.Errorf("the ID token was copied as %q", got)
	}
	u.taps("Reveal")
	u.sees(credential.Token)
	u.shortcut(ctrl, fyne.Key1)
	u.shortcut(ctrl, fyne.Key3)
	u.doesNotSee(credential.Token)
}

// tapsNextTo presses the control that follows another.
func (u *user) tapsNextTo(b *kit.Button) {
	u.window().focusOn(b)
	u.presses(fyne.KeyTab, fyne.KeySpace)
}

func TestSensarusTokenFieldsAreShown(t *testing.T) {
	u := loggedIn(t, "sensaru")
	u.taps("Token")
	u.sees("system provider", "business partner", "345", "harbour-estates-module")
}

func TestActivityListsLoginsAndExchangesWithoutSecrets(t *testing.T) {
	u := newUser(t, "renteon").start(Options{})
	u.taps("Activity")
	u.sees("Nothing has happened")
	u.shortcut(ctrl, fyne.KeyL)
	u.sees("Ready")
	token := u.copies("Copy token")
	u.taps("Activity")
	u.sees("Logged in", "/en/token")
	u.window().focusOn(u.window().home.detail.panes[activityTab].(*activityPane).list)
	u.presses(fyne.KeyDown)
	u.sees("grant_type=password", "200 OK", "access_token")
	u.doesNotSee(token, u.box.Account("renteon").Settings["password"])
}

func TestTheRequestTabsKeyGoesToTheURLWhenPressedAgain(t *testing.T) {
	u := loggedIn(t, "shop-admin")
	u.shortcut(ctrl, fyne.Key2)
	u.shortcut(ctrl, fyne.Key2)
	u.types("/customers")
	u.presses(fyne.KeyReturn)
	u.sees("200 OK", `"customers"`)
}

func TestAFieldThatHasLeftTheScreenLosesTheKeyboard(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.window().focusOn(u.opensRequestPane().url)
	asked, _ := u.hangs()
	u.shortcut(ctrl, fyne.Key1)
	if u.copied(func() { u.presses(fyne.KeyReturn) }); asked.Load() > 0 {
		t.Error("Enter sent the hidden request")
	}
}

func TestARequestThatHangsIsSentOnceAndCanBeCancelled(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.opensRequestPane()
	asked, _ := u.hangs()
	u.shortcut(ctrl, fyne.KeyReturn)
	u.shortcut(ctrl, fyne.KeyReturn)
	u.until("it arrives", func() bool { return asked.Load() > 0 })
	u.box.Intercept(nil)
	u.taps("Cancel")
	u.taps("Send")
	if u.sees("200 OK"); asked.Load() != 1 {
		t.Errorf("it was sent %d times", asked.Load())
	}
}

func TestAPastedRequestLosesItsQuotesAndKeepsItsBody(t *testing.T) {
	u := loggedIn(t, "obp")
	p := u.opensRequestPane()
	p.fill(drafted(http.MethodPost, `"`+u.box.Account("obp").Echo+`?id={{id}}"`, "", "\uFEFF{}"))
	u.taps("Send")
	u.sees("200 OK", "The body starts with a byte-order mark", "seems to have a placeholder")
}
