package network

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/platform/sysproxy"
)

// A route is the way to one server.
type route struct {
	proxy *url.URL // with its password; nil for a direct connection
	doubt error    // why the system named no proxy, though it may have one
}

// routeTo fails if the environment names a proxy that cannot be used. Going direct would pass it by in silence.
func (s Settings) routeTo(ctx context.Context, target *url.URL) (route, error) {
	switch s.ProxyFor(target.Hostname()) {
	case flows.NoProxy:
		return route{}, nil
	case flows.SystemProxy:
		proxy, doubt := sysproxy.For(ctx, target)
		if errors.As(doubt, new(sysproxy.VariableError)) {
			return route{}, flows.Invalid.New(doubt.Error(),
				"write it like http://USER:PASSWORD@proxy.example.com:8080, or set proxy to an address or to none")
		}
		return route{proxy, doubt}, nil
	}
	proxy := s.ownProxy()
	if proxy.User != nil && s.ProxyPassword != "" {
		proxy.User = url.UserPassword(proxy.User.Username(), s.ProxyPassword)
	}
	return route{proxy: proxy}, nil
}

// HasHTTPSProxy reports whether the account or the environment names a proxy for target that is reached over TLS.
func (s Settings) HasHTTPSProxy(target *url.URL) bool {
	setting := s.ProxyFor(target.Hostname())
	if setting != flows.SystemProxy {
		return strings.HasPrefix(setting, "https://")
	}
	proxy, _ := sysproxy.FromEnvironment(target) // a bad value names none
	return proxy != nil && proxy.Scheme == "https"
}

// ProxyFor returns the setting proxy as it holds for a host. A proxy on another computer cannot
// reach this one's loopback, and would get plain http that was never meant to leave it.
func (s Settings) ProxyFor(host string) string {
	switch proxy := s.ownProxy(); {
	case proxy == nil && s.Proxy != flows.NoProxy:
		return flows.SystemProxy
	case proxy == nil, flows.IsLoopback(host) && !flows.IsLoopback(proxy.Hostname()):
		return flows.NoProxy
	}
	return s.Proxy
}

// ownProxy returns nil unless the setting is an address.
func (s Settings) ownProxy() *url.URL {
	if !strings.Contains(s.Proxy, "//") {
		return nil
	}
	if proxy, err := url.Parse(s.Proxy); err == nil && proxy.Host != "" {
		return proxy
	}
	return nil
}

// ProxyOrigin returns the scheme, host and port of the account's own proxy, or "" if it has none.
func (s Settings) ProxyOrigin() string {
	if proxy := s.ownProxy(); proxy != nil {
		return proxy.Scheme + "://" + proxy.Host
	}
	return ""
}

func (s Settings) hasProxyUser() bool {
	proxy := s.ownProxy()
	return proxy != nil && proxy.User != nil
}
