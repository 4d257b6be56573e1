// Package sysproxy finds the proxy that this computer uses for an address. Nothing is loaded or
// asked before the first question.
package sysproxy

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/http/httpproxy"
)

const (
	// answerLife is short, because a laptop changes networks.
	answerLife = 30 * time.Second
	// patience leaves most of a request's time for the request.
	patience = 8 * time.Second
	// probePatience is how long one of several proxies has to accept a connection.
	probePatience = 2 * time.Second
)

var thisComputer = cache{ask: askSystem}

// For returns the proxy for target, or nil to connect directly. The environment's variables come
// before the system's settings, and loopback is always direct.
//
// An error is a sentence that says why no proxy is known. Browsers then connect directly, which is
// right for a laptop away from its company's network. After a [VariableError] nothing should be sent.
func For(ctx context.Context, target *url.URL) (*url.URL, error) {
	return thisComputer.proxyFor(ctx, target)
}

// A cache keeps the system's answers, and lets those who ask at once share one.
type cache struct {
	// ask returns the proxies to try, in order. A nil among them means a direct connection.
	ask func(ctx context.Context, origin *url.URL) ([]*url.URL, error)

	mu      sync.Mutex
	answers map[string]*answer // by origin
}

type answer struct {
	asked time.Time
	ready chan struct{} // closed when the rest is set
	proxy *url.URL
	err   error
}

func (c *cache) proxyFor(ctx context.Context, target *url.URL) (*url.URL, error) {
	if isLoopback(target.Hostname()) { // the gateway asks for every request, and the rest is slow
		return nil, nil
	}
	// A PAC file is somebody's program, and a path or query may hold a token.
	origin := &url.URL{Scheme: target.Scheme, Host: strings.ToLower(target.Host), Path: "/"}
	env := httpproxy.FromEnvironment()
	if isExempt(origin, env.NoProxy) {
		return nil, nil
	}
	proxy, err := fromVariable(env, origin)
	if proxy != nil || err != nil {
		return proxy, err
	}
	a := c.answerFor(origin)
	select {
	case <-a.ready:
		return a.proxy, a.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// isExempt reports whether origin is loopback, or on a list in the form of NO_PROXY.
func isExempt(origin *url.URL, list string) bool {
	if list == "" {
		return isLoopback(origin.Hostname())
	}
	const some = "http://proxy"
	proxy, _ := (&httpproxy.Config{HTTPProxy: some, HTTPSProxy: some, NoProxy: list}).ProxyFunc()(origin)
	return proxy == nil
}

func (c *cache) answerFor(origin *url.URL) *answer {
	now := time.Now().Round(0) // the monotonic clock stops while a laptop sleeps
	isOld := func(_ string, a *answer) bool { return now.Sub(a.asked).Abs() >= answerLife }
	key := origin.String()
	c.mu.Lock()
	defer c.mu.Unlock()
	if a := c.answers[key]; a != nil && !isOld(key, a) {
		return a
	}
	if c.answers == nil {
		c.answers = map[string]*answer{}
	}
	maps.DeleteFunc(c.answers, isOld)
	a := &answer{asked: now, ready: make(chan struct{})}
	c.answers[key] = a
	go func() {
		defer close(a.ready)
		proxies, err := c.askInTime(origin)
		a.proxy, a.err = firstListening(proxies), err
	}()
	return a
}

// askInTime also gives up on a call into the system that cannot be cancelled.
func (c *cache) askInTime(origin *url.URL) ([]*url.URL, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var proxies []*url.URL
	done := make(chan error, 1)
	go func() {
		var err error
		proxies, err = c.ask(ctx, origin)
		done <- err
	}()
	select {
	case err := <-done:
		return proxies, err
	case <-ctx.Done():
		return nil, errors.New("the system's proxy settings or PAC file gave no answer in time")
	}
}

// firstListening chooses among a proxy and its fallbacks. The last is taken untried.
func firstListening(proxies []*url.URL) *url.URL {
	for i, proxy := range proxies {
		if proxy == nil || i == len(proxies)-1 {
			return proxy
		}
		if conn, err := net.DialTimeout("tcp", proxy.Host, probePatience); err == nil {
			conn.Close()
			return proxy
		}
	}
	return nil
}

// unusablePAC takes an empty address for a file that the system finds by itself.
func unusablePAC(address, why string) error {
	return fmt.Errorf("%s cannot be used: %s", pacFile(address), why)
}

func pacFile(address string) string {
	u, err := url.Parse(address)
	if err != nil || address == "" {
		return "the system's PAC file"
	}
	u.User, u.RawQuery = nil, "" // either may be a secret
	return "the system's PAC file " + u.String()
}
