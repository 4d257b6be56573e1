package accounts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// A simulation is a world in a synctest bubble, with itself as the network. The bubble's clock is
// the monotonic one, which stands still while the laptop sleeps.
type simulation struct {
	*world
	mu      sync.Mutex
	slept   time.Duration      // true time is this far ahead of the bubble's
	weather map[string]weather // by host, or by host and path; "" is all of them
	clients map[string]*client // by account
	waiting map[string]int     // requests under way, by host

	requests, failures, mostWaiting int
}

// Weather is what the network does with a request instead of delivering it.
type weather string

const (
	fair    weather = ""
	offline weather = "offline"
	outage  weather = "503"
	limited weather = "429"
	hotel   weather = "hotel"
	hanging weather = "hanging"

	clientRefused weather = "invalid_client"
)

const retryAfter = 4 * time.Minute

// A client is the provider's view of one account. Its refresh tokens rotate, and using one twice
// ends the login.
type client struct {
	lifetime   time.Duration // zero if the provider does not say
	password   string        // empty if it gets no refresh token
	generation int
	refusals   int
	quietUntil time.Time // from Retry-After

	hour                   time.Time
	inThisHour, mostInHour int
}

// quickTemp puts the test's folders in memory where the system has a place for that.
func quickTemp(t *testing.T) {
	if dir, err := os.MkdirTemp("/dev/shm", "tokentray"); err == nil {
		t.Cleanup(func() { ok(t, os.RemoveAll(dir)) })
		t.Setenv("TMPDIR", dir)
	}
}

func newSimulation(t *testing.T) *simulation {
	s := &simulation{world: offlineWorld(t), weather: map[string]weather{}, clients: map[string]*client{}, waiting: map[string]int{}}
	s.options.Transport = s
	s.Manager = s.other()
	return s
}

func (s *simulation) enrol(name, host string, c *client) {
	settings := flows.Settings{"grant": "client_credentials", "token_url": "https://" + host + "/", "client_id": name}
	if c.password != "" {
		settings = settings.With(flows.Settings{"grant": "password", "username": "ana", "password": c.password})
	}
	s.locked(func() { s.clients[name] = c })
	ok(s.t, s.Add(s.ctx, Definition{Name: name, Provider: oauth2.Provider(), Settings: settings}))
	ok(s.t, s.Login(s.ctx, name, LoginOptions{}))
}

// run is Run without the parts that wait on the system, which would stop the bubble's clock.
func (s *simulation) run() {
	s.store.Stay()
	_ = s.Load(s.ctx) // the snapshot has the error
	var parts sync.WaitGroup
	parts.Go(func() { s.refresher.KeepFresh(s.ctx) })
	parts.Go(func() { s.store.Mend(s.ctx) })
	s.t.Cleanup(parts.Wait)
}

func (s *simulation) locked(work func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	work()
}

func (s *simulation) forecast(host string, w weather) { s.locked(func() { s.weather[host] = w }) }

// suspend moves true time and the wall clock on; world.sleep alone now makes the wall clock wrong.
func (s *simulation) suspend(d time.Duration) {
	s.locked(func() {
		s.slept += d
		s.sleep(d)
	})
}

// isLive reports whether the provider would accept an access token, which spells its own expiry.
func (s *simulation) isLive(token string) (live bool) {
	s.locked(func() { live = time.Now().Add(s.slept).Unix() <= must(strconv.ParseInt(token[len("until-"):], 10, 64)) })
	return live
}

func (s *simulation) RoundTrip(r *http.Request) (*http.Response, error) {
	var w weather
	s.locked(func() {
		w = cmp.Or(s.weather[r.URL.Host+r.URL.Path], s.weather[r.URL.Host], s.weather[""])
		s.waiting[r.URL.Host]++
		s.mostWaiting = max(s.mostWaiting, s.waiting[r.URL.Host])
	})
	latency, cancel := context.WithTimeout(r.Context(), map[bool]time.Duration{false: 200 * time.Millisecond, true: time.Hour}[w == hanging])
	defer cancel()
	<-latency.Done()

	s.mu.Lock()
	defer s.mu.Unlock()
	s.waiting[r.URL.Host]--
	form, now := must(url.ParseQuery(peek(r))), time.Now().Add(s.slept)
	c := s.clients[form.Get("client_id")]
	s.count(c, now, w)
	out := httptest.NewRecorder()
	switch w {
	case hanging, offline:
		return nil, cmp.Or(r.Context().Err(), errors.New("network is unreachable"))
	case outage:
		out.WriteHeader(http.StatusServiceUnavailable)
	case limited:
		c.quietUntil = now.Add(retryAfter)
		out.Header().Set("Retry-After", fmt.Sprint(retryAfter.Seconds()))
		out.WriteHeader(http.StatusTooManyRequests)
	case hotel:
		fmt.Fprint(out, "<html>Enter your room number</html>")
	case clientRefused:
		out.WriteHeader(http.StatusUnauthorized)
		fmt.Fprint(out, `{"error": "invalid_client"}`)
	case fair:
		c.grant(out, form, now)
	}
	return out.Result(), nil
}

func (s *simulation) count(c *client, now time.Time, w weather) {
	if now.Before(c.quietUntil) {
		s.t.Error("a request came before Retry-After was over")
	}
	if s.requests++; w != fair {
		s.failures++
	}
	if hour := now.Truncate(time.Hour); !hour.Equal(c.hour) {
		c.hour, c.inThisHour = hour, 0
	}
	c.inThisHour++
	c.mostInHour = max(c.mostInHour, c.inThisHour)
}

func (c *client) grant(out http.ResponseWriter, form url.Values, now time.Time) {
	c.generation++
	if form.Has("password") && form.Get("password") != c.password ||
		form.Has("refresh_token") && strings.TrimPrefix(form.Get("refresh_token"), "generation-") != strconv.Itoa(c.generation-1) {
		c.refusals++
		out.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(out, `{"error": "invalid_grant"}`)
		return
	}
	refresh := ""
	if c.password != "" {
		refresh = "generation-" + strconv.Itoa(c.generation)
	}
	fmt.Fprintf(out, `{"access_token": "until-%d", "expires_in": %.0f, "refresh_token": %q}`, now.Add(c.lifetime).Unix(), c.lifetime.Seconds(), refresh)
}
