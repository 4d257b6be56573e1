package accounts

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestAnotherProxyKeepsTheLoginAndCarriesTheNextRequest(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	token := w.token("oauth2")
	var user atomic.Value
	proxy := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		user.Store(r.Header.Get("Proxy-Authorization"))
		out.WriteHeader(http.StatusProxyAuthRequired)
	}))
	defer proxy.Close()
	ok(t, w.Set(w.ctx, "oauth2", flows.Settings{"proxy": "ana@" + flows.Host(proxy.URL), "proxy_password": "wrong"}))
	equal(t, "token", w.token("oauth2"), token)
	equal(t, "the proxy was used to read a token", user.Load() != nil, false)

	fails(t, w.Refresh(w.ctx, "oauth2"), flows.Failed, "refused the user name or password")
	equal(t, "login at the proxy", fmt.Sprint(user.Load()), "Basic YW5hOndyb25n")
	equal(t, "token after the refusal", w.token("oauth2"), token)
	ok(t, w.Set(w.ctx, "oauth2", flows.Settings{"proxy": "none"}))
	ok(t, w.Refresh(w.ctx, "oauth2"))
}

func TestImportShowsAProxyAndGivesANewOneNoStoredSecret(t *testing.T) {
	t.Parallel()
	const mine = "http://ana@proxy.invalid:8080"
	for offered, drops := range map[string]bool{
		"": false, "none": false, "http://ben@proxy.invalid:8080": false, "http://ana@proxy.invalid:8081": true, nowhere: true,
	} {
		w := newWorld(t, "renteon")
		ok(t, w.Set(w.ctx, "renteon", flows.Settings{"proxy": mine, "proxy_password": "s3cret", "api_url": nowhere}))
		d := w.offer("renteon", flows.Settings{"proxy": offered, "api_url": nowhere, "label": "New"})
		preview := w.preview(d)
		equal(t, offered+" drops the secrets", preview.DropsSecrets, drops)
		equal(t, offered+" is among the hosts", strings.Contains(fmt.Sprint(preview.Hosts), " http://proxy.invalid:808"), strings.Contains(offered, "@"))
		w.replace(d)
		after := must(w.Definition(w.ctx, "renteon")).Settings
		equal(t, offered+" keeps the password", after["proxy_password"] != "", !drops)
		equal(t, offered+" keeps the user's own proxy", after["proxy"] == mine, offered == "")
	}
}

func TestImportTakesATrustedCertificateOnlyWithConsent(t *testing.T) {
	t.Parallel()
	mine, theirs := strings.Repeat("AA:", 31)+"AA\n", strings.Repeat("BB:", 31)+"BB\n"
	w := newWorld(t, "obp")
	ok(t, w.Set(w.ctx, "obp", flows.Settings{"trusted_certificate": mine}))
	d := w.offer("obp", flows.Settings{"label": "New", "trusted_certificate": theirs})
	equal(t, "to consent to", fmt.Sprint(w.preview(d).Local), "[{trusted_certificate "+theirs+"}]")
	w.replace(d)
	equal(t, "without consent", w.expect("obp", Ready).Settings["trusted_certificate"], mine)
	ok(t, w.Import(w.ctx, []Definition{d}, ImportOptions{Replace: true, AllowLocal: true}))
	equal(t, "with consent", w.expect("obp", Ready).Settings["trusted_certificate"], theirs)
}

func TestAProxyPasswordWithoutAUserGetsAWarning(t *testing.T) {
	t.Parallel()
	says(t, offlineWorld(t).warningsWith(flows.Settings{"proxy_password": "s3cret"}), "proxy_password is not used", "USER@")
}
