package sysproxy

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpproxy"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A VariableError reports a variable, such as HTTPS_PROXY, that names no usable proxy. It does not
// quote the value, which may have a password in it.
type VariableError struct{ Name, Complaint string }

func (e VariableError) Error() string {
	return "the environment variable " + e.Name + " " + e.Complaint
}

// FromEnvironment returns the proxy that HTTPS_PROXY or HTTP_PROXY names for target, or nil.
func FromEnvironment(target *url.URL) (*url.URL, error) {
	env := httpproxy.FromEnvironment()
	if isExempt(target, env.NoProxy) {
		return nil, nil
	}
	return fromVariable(env, target)
}

func fromVariable(env *httpproxy.Config, target *url.URL) (*url.URL, error) {
	name, value := "HTTPS_PROXY", env.HTTPSProxy
	if target.Scheme == "http" {
		name, value = "HTTP_PROXY", env.HTTPProxy
	}
	value = strings.Trim(value, " \t\r\n\"") // cmd's set keeps spaces and quotes
	switch {
	case value == "":
		return nil, nil
	case env.CGI && target.Scheme == "http": // there it comes from a stranger's Proxy header
		return nil, VariableError{name, "is not safe to use in a CGI program"}
	}
	proxy, complaint := parseVariable(value)
	if complaint != "" {
		return nil, VariableError{name, complaint}
	}
	return proxy, nil
}

var (
	schemePrefix  = lazy.Regexp(`^([A-Za-z0-9]+)://`)
	percentEscape = lazy.Regexp(`%[0-9A-Fa-f]{2}`)
)

// parseVariable cuts the login off by hand, because a URL may not have the likes of CORP\ana or a lone %.
func parseVariable(value string) (proxy *url.URL, complaint string) {
	scheme := "http"
	if match := schemePrefix().FindStringSubmatch(value); match != nil {
		scheme = strings.ToLower(match[1])
		value = value[len(match[0]):]
	}
	if !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, scheme) {
		return nil, "does not start with http://, https:// or socks5://"
	}
	at := strings.LastIndex(value, "@")
	server, err := url.Parse("//" + value[at+1:])
	if err != nil || !hasHostAndPort(server) {
		return nil, "is not a proxy's address"
	}
	proxy = &url.URL{Scheme: scheme, Host: server.Host}
	if at <= 0 {
		return proxy, ""
	}
	user, password, hasPassword := strings.Cut(value[:at], ":")
	proxy.User = url.User(unescape(user))
	if hasPassword {
		proxy.User = url.UserPassword(unescape(user), unescape(password))
	}
	return proxy, ""
}

// hasHostAndPort also takes a host without a port, but not a colon that leads nowhere.
func hasHostAndPort(server *url.URL) bool {
	if server.Port() == "" {
		return server.Hostname() != "" && !strings.HasSuffix(server.Host, ":")
	}
	_, err := strconv.ParseUint(server.Port(), 10, 16)
	return server.Hostname() != "" && err == nil
}

// unescape decodes as curl does: a % that two hexadecimal digits do not follow stands for itself.
func unescape(text string) string {
	return percentEscape().ReplaceAllStringFunc(text, func(escape string) string {
		decoded, _ := url.PathUnescape(escape) // the pattern has checked it
		return decoded
	})
}
