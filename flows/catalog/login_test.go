package catalog

import (
	"cmp"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func open(t *testing.T, rig *flowtest.Rig, name string) (*flowtest.Account, sandbox.Account) {
	account := rig.Account(name)
	p, err := Find(account.Provider)
	flowtest.Must(t, err)
	return rig.Open(p, name, nil), account
}

func TestEverySandboxAccountLogsInIsAcceptedAndRefreshes(t *testing.T) {
	for _, listed := range flowtest.Start(t).Accounts() {
		t.Run(listed.Name, func(t *testing.T) {
			t.Parallel()
			rig := flowtest.Start(t)
			a, account := open(t, rig, listed.Name)
			c, page, err := a.LoginByRedirect(sandbox.Approve)
			flowtest.Must(t, err)
			if page.Status >= http.StatusBadRequest {
				t.Errorf("the browser was told %s", page.StatusLine())
			}
			if _, holds := a.Flow.(flows.Holder); !holds {
				flowtest.Want(t, "issued", c.IssuedAt, flowtest.Now())
			}
			_, err = a.Call(c, flows.Get(account.Probe))
			flowtest.Must(t, err)

			if _, refreshes := a.Flow.(flows.Refresher); refreshes && c.RefreshToken != "" {
				rig.ExpireTokens(account.Provider)
				c, err = a.Refresh(c)
				flowtest.Must(t, err)
				_, err = a.Call(c, flows.Get(account.Probe))
				flowtest.Must(t, err)
			}
			if _, ok := a.Flow.(flows.Checker); ok {
				_, err = a.Check(c)
				flowtest.Must(t, err)
				rig.Withdraw(account.Provider)
				_, err = a.Check(c)
				flowtest.WantError(t, err, flows.LoginNeeded)
			}
		})
	}
}

func TestOnlyLoginsThatNeedNoPersonAreUnattended(t *testing.T) {
	unattended := strings.Fields("renteon wallee-installed wallee-user obp-direct adaptix-client oauth2-client oauth2-password oauth1-two-legged oauth1-issued " +
		"oauth2-portal oauth2-jwt session session-refresh apikey shop-admin shop-buyer")
	rig := flowtest.Start(t)
	for _, account := range rig.Accounts() {
		a, _ := open(t, rig, account.Name)
		flowtest.Want(t, account.Name, a.Flow.Traits().Unattended, slices.Contains(unattended, account.Name))
		if a.Flow.Traits().Unattended {
			_, err := a.Flow.Login(t.Context(), nil)
			flowtest.Must(t, err)
		}
	}
}

func TestADeclinedLoginEndsInPlainWords(t *testing.T) {
	for _, name := range []string{"sensaru", "wallee", "obp", "adaptix", "adaptix-oauth2", "oauth2", "oauth1"} {
		t.Run(name, func(t *testing.T) {
			a, _ := open(t, flowtest.Start(t), name)
			_, err := a.Login(sandbox.Deny)
			flowtest.WantError(t, err, flows.Failed, "access was declined")
		})
	}
}

func TestARefusedSignatureNamesTheWrongClock(t *testing.T) {
	for _, name := range []string{"wallee", "wallee-v2", "obp", "adaptix", "oauth1"} {
		t.Run(name, func(t *testing.T) {
			rig := flowtest.Start(t)
			a, account := open(t, rig, name)
			c := a.MustLogin()
			rig.Client.Move(time.Hour)
			_, err := a.Call(c, flows.Get(account.Probe))
			flowtest.WantError(t, err, flows.Failed, "clock is 60 minutes ahead")
			_, err = a.Login(sandbox.Approve)
			flowtest.WantError(t, err, flows.Failed, "set the clock right")
		})
	}
}

func TestAWithdrawnLoginIsNotBlamedOnAClockInsideTheProvidersWindow(t *testing.T) {
	for name, off := range map[string]time.Duration{"obp": 170 * time.Second, "adaptix": 9 * time.Minute} {
		rig := flowtest.Start(t)
		a, _ := open(t, rig, name)
		c := a.MustLogin()
		rig.Client.Move(off)
		rig.Withdraw(name)
		_, err := a.Flow.(flows.Checker).Check(t.Context(), c)
		flowtest.Want(t, name, flows.RefusalOf(err), flows.RefusedLogin)
	}
}

func TestExplanationsHoldNoSecret(t *testing.T) {
	rig := flowtest.Start(t)
	for _, name := range []string{"wallee", "wallee-v2", "obp", "adaptix", "oauth1"} {
		a, account := open(t, rig, name)
		c := a.MustLogin()
		signature, err := a.Flow.Sign(c, flows.Get(account.Probe))
		flowtest.Must(t, err)
		flowtest.WantText(t, signature.Explanation.String(), "Algorithm: ", "Key: "+flows.Masked, "Signed text:")
		flowtest.WantNoText(t, signature.Explanation.String(), account.Settings["client_secret"], cmp.Or(c.TokenSecret, "no token secret"))
	}
}

// The sandbox rebuilds each signature from the bytes that reach it.
func TestWhateverIsTypedIsSignedAsItIsSent(t *testing.T) {
	pieces := []string{"a", "b", "a1", "0", "", " ", "+", "%", "%2c", "%20", "é", "🙂", "[]", "[x]", ";", ",", "'", `"`, "*", "~", "|", ":", "@"}
	for name, mautic3 := range map[string]bool{"wallee": false, "wallee-v2": false, "obp": false, "oauth1": false, "adaptix": false, "adaptix on Mautic 3": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(5849, 1))
			word := func() string { return pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] }
			params := func() string {
				var pairs []string
				for range random.IntN(4) {
					pairs = append(pairs, "p"+pieces[random.IntN(3)]+[]string{"", "", "[]", "[x]", word()}[random.IntN(5)]+"="+word())
				}
				return strings.Join(pairs, "&")
			}
			a, account := open(t, flowtest.StartWith(t, sandbox.Options{Mautic3: mautic3}), strings.Fields(name)[0])
			c := a.MustLogin()
			for range 100 {
				req := flows.Request{URL: account.Echo + "/x" + word() + "?" + params(), Body: params()}
				if _, err := a.Call(c, req); err != nil {
					t.Errorf("%q with the form %q: %v", req.URL, req.Body, err)
				}
			}
		})
	}
}

func TestAFlowIsAReceiverIfItsProviderDeclaresOne(t *testing.T) {
	rig := flowtest.Start(t)
	for _, account := range rig.Demo() {
		p, err := Find(account.Provider)
		flowtest.Must(t, err)
		_, receives := rig.Open(p, account.Name, nil).Flow.(flows.Receiver)
		flowtest.Want(t, account.Name, p.Receives(), receives)
	}
}

// The clock stands still, so two signed texts differ only in their nonces and in what they say of the body.
func TestAFlowKnowsWhetherItSignsTheBody(t *testing.T) {
	rig := flowtest.Start(t)
	check := func(account sandbox.Account, changes flows.Settings) {
		p, _ := Find(account.Provider)
		a := rig.Open(p, account.Name, changes)
		for _, contentType := range []string{flows.FormType, flows.JSONType} {
			req := flows.Request{Method: http.MethodPost, URL: account.Echo, Header: []flows.Pair{{Name: "Content-Type", Value: contentType}}}
			covers := flows.Env{}.CoversBody(a.Flow, req)
			req.Body = "needle=1"
			signature, err := a.Flow.Sign(flows.Credential{Token: "t"}, req)
			flowtest.Must(t, err)
			text := signature.Explanation.Text
			flowtest.Want(t, account.Name+" with "+contentType, covers, strings.Contains(text, "needle") || strings.Contains(text, "body_hash"))
		}
	}
	for _, account := range rig.Accounts() {
		check(account, nil)
	}
	check(rig.Account("oauth1"), flows.Settings{"body_hash": "true"})
	check(rig.Account("oauth1"), flows.Settings{"body_hash": "true", "signature_method": "PLAINTEXT"})
}
