package sandbox

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEveryProbeAndEchoIsProtected(t *testing.T) {
	for _, account := range start(t, Options{}).Accounts() {
		for _, address := range []string{account.Probe, account.Echo} {
			if reply := get(t, address, "wrong"); reply.status != http.StatusUnauthorized && reply.status != walleeClientError {
				t.Errorf("%s: %s answered %d", account.Name, address, reply.status)
			}
		}
	}
}

func TestInterceptorFakesAnOutageOnTheServersClock(t *testing.T) {
	var c clock
	s := start(t, Options{Now: c.now})
	account := s.Account("oauth2-client")
	tokenURL := account.Settings["issuer"] + "/token"
	s.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.FormValue("grant_type") == "refresh_token" {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		next.ServeHTTP(w, r)
	})
	post(t, tokenURL, credentials(account), settings{"grant_type": "client_credentials"}).want(200, "access_token")
	outage := post(t, tokenURL, settings{"grant_type": "refresh_token"}).want(503, "")
	equal(t, outage.header.Get("Date"), c.now().UTC().Format(http.TimeFormat))
	s.Intercept(nil)
	post(t, tokenURL, settings{"grant_type": "refresh_token"}).want(401, "invalid_client")
}

func TestRacingRefreshesSpendATokenOnce(t *testing.T) {
	account := start(t, Options{}).Account("oauth2-password")
	tokenURL := account.Settings["issuer"] + "/token"
	tokens := post(t, tokenURL, credentials(account), settings{"grant_type": "password", "username": demoUser, "password": demoPassword})
	refresh := settings{"grant_type": "refresh_token", "refresh_token": tokens.field("refresh_token")}
	var racers sync.WaitGroup
	var winners atomic.Int32
	for range 8 {
		racers.Go(func() {
			if post(t, tokenURL, credentials(account), refresh).status == http.StatusOK {
				winners.Add(1)
			}
		})
	}
	racers.Wait()
	equal(t, winners.Load(), 1)
}

func TestOversizedBodyIsRefused(t *testing.T) {
	echo := start(t, Options{}).Account("renteon").Echo
	send(t, newRequest(t, http.MethodPost, echo, strings.Repeat("x", maxBody+1))).want(http.StatusRequestEntityTooLarge, "1 MiB")
}
