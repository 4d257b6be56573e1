package accounts

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// The sandbox verifies each signature with code of its own, so it accepts only one that covers the extra query.
func TestTheExtraQueryIsSentAndSignedAndItsSecretIsMasked(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"oauth2-client", "oauth1-two-legged", "obp", "adaptix", "wallee", "wallee-v2"} {
		w := newWorld(t, name)
		sample := w.box.Account(name)
		secret := sample.Settings["client_secret"]
		ok(t, w.Set(w.ctx, name, flows.Settings{"api_query": "key={client_secret}\nnote=a b+é\n", "api_headers": "X-Key: {client_secret}"}))
		var seen sync.Map
		w.box.Intercept(func(out http.ResponseWriter, in *http.Request, next http.Handler) {
			seen.Store(in.URL.Query().Get("key")+"|"+in.URL.Query().Get("note")+"|"+in.Header.Get("X-Key"), true)
			next.ServeHTTP(out, in)
		})
		call, err := w.Call(w.ctx, name, flows.Get(sample.Probe))
		ok(t, err)
		_, arrived := seen.Load(secret + "|a b+é|" + secret)
		equal(t, name+" sent them", arrived, true)
		equal(t, name+" has its credential in the headers", call.QueryIsExtra, true)
		shown := call.Explanation.String() + must(w.Diagnostics(w.ctx, name, "test"))
		equal(t, name+" shows the secret", strings.Contains(shown, secret[:12]), false)
		if name == "wallee-v2" {
			equal(t, "the JWT that has the secret encoded", call.Explanation.Text, flows.Masked)
		}
	}
}

func TestNoRequestGoesOutWithoutTheSecretThatItsTemplateHas(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "apikey")
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"api_query": "key={client_secret}"}))
	asked := w.answer(http.StatusOK, "")
	fails(t, errOf(w.Call(w.ctx, "apikey", flows.Get(w.box.Account("apikey").Probe))), flows.Invalid, "api_query has {client_secret}")
	equal(t, "requests", asked.Load(), 0)
}

func TestAnOAuth1AccountThatSendsItsSecretNeedsTLS(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.add("oauth1-two-legged", flows.Settings{"api_url": "http://api.invalid"})
	fails(t, w.Set(w.ctx, "oauth1-two-legged", flows.Settings{"api_headers": "X-Key: {client_secret}"}), flows.Invalid, "plain http")
}
