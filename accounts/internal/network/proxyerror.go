package network

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// explain returns err as it is unless the route is to blame.
func (r route) explain(host string, err error) error {
	op, isNet := errors.AsType[*net.OpError](err)
	switch {
	case isExplained(err):
		return err
	case r.proxy != nil && errors.As(err, new(silentProxy)):
		return proxyFailure(r.proxy, host, err)
	case r.doubt != nil && isNet && op.Op == "dial":
		return flows.Passing.New(host+" cannot be reached directly, and "+r.doubt.Error(),
			"check the network, or set proxy to the proxy's own address, such as http://proxy.example.com:8080").Wrapping(err)
	}
	return err
}

func isExplained(err error) bool {
	return errors.Is(err, context.Canceled) || errors.As(err, new(*flows.Error))
}

// A silentProxy is a failure to connect that came before the proxy had led anywhere.
type silentProxy struct{ error }

func (e silentProxy) Unwrap() error { return e.error }

func proxyFailure(proxy *url.URL, host string, err error) error {
	name := "the proxy " + proxy.Host
	step := ""
	if op, ok := errors.AsType[*net.OpError](err); ok && isProxyStep(op) {
		step = op.Op
		err = op.Err
	}
	inner, isNet := errors.AsType[*net.OpError](err)
	switch {
	case step == "proxyconnect" && isNet && inner.Op == "dial":
		return flows.Passing.New(name+" cannot be reached",
			"connect to its network, or set proxy to another address or to none").Wrapping(err)
	case errors.Is(err, context.DeadlineExceeded):
		return flows.Passing.New(name+" did not connect to "+host+" in time", "check the address, and "+checkScheme(proxy))
	case errors.As(err, new(tls.RecordHeaderError)):
		return flows.Passing.New(name+" does not take https", "set proxy to http://"+proxy.Host+"; https stays encrypted through it")
	case step == "socks connect" && isSOCKSRefusal(err):
		return flows.Passing.New(name+" did not connect to "+host,
			"check the address, and the settings proxy and proxy_password").Wrapping(err)
	}
	return flows.Passing.New(name+" gave no proper answer to "+proxy.Scheme+"://", checkScheme(proxy)).Wrapping(err)
}

func isProxyStep(op *net.OpError) bool { return op.Op == "proxyconnect" || op.Op == "socks connect" }

// isSOCKSRefusal reports whether the proxy has answered in SOCKS. net/http has no types for these errors.
func isSOCKSRefusal(err error) bool {
	return strings.HasPrefix(err.Error(), "unknown error") || strings.Contains(err.Error(), "authentication")
}

func checkScheme(proxy *url.URL) string {
	others := slices.DeleteFunc([]string{"http", "https", "socks5"}, func(scheme string) bool {
		return scheme == strings.TrimSuffix(proxy.Scheme, "h")
	})
	return "check whether the proxy's address has the right port, and whether it must start with " +
		strings.Join(others, ":// or ") + "://"
}

// failedTunnel explains a reply to CONNECT other than 200. Only the proxy can have sent it.
func failedTunnel(proxy *url.URL, host string, reply *http.Response) error {
	if reply.StatusCode == http.StatusProxyAuthRequired || reply.StatusCode == http.StatusUnauthorized {
		return loginWanted(proxy, reply.Header)
	}
	next := "check the address, ask for it to be allowed, or set proxy to another address or to none"
	if reply.StatusCode == http.StatusBadRequest && proxy.Scheme == "http" { // a usual answer to plain http on a TLS port
		next = "check whether the proxy's address must start with https://, and " + next
	}
	status := flows.Reply{Status: reply.StatusCode}.StatusLine()
	return flows.Passing.New("the proxy "+proxy.Host+" did not connect to "+host+": it answered "+status, next)
}

// refusal returns an error if the reply to a request over plain http is the proxy's demand for a login.
func (r route) refusal(req *http.Request, reply *http.Response) error {
	if r.proxy == nil || req.URL.Scheme != "http" {
		return nil
	}
	// Tinyproxy answers a wrong password with 401, which would pass for the API's word on the token.
	fromTinyproxy := reply.StatusCode == http.StatusUnauthorized && strings.HasPrefix(reply.Header.Get("Server"), "tinyproxy")
	if reply.StatusCode == http.StatusProxyAuthRequired || fromTinyproxy {
		return loginWanted(r.proxy, reply.Header)
	}
	return nil
}

// loginWanted explains a 407, or a proxy's 401.
func loginWanted(proxy *url.URL, header http.Header) error {
	name, offered := "the proxy "+proxy.Host, loginSchemes(header)
	_, sentPassword := proxy.User.Password()
	switch {
	case len(offered) > 0 && !slices.Contains(offered, "Basic"):
		return flows.Passing.New(name+" wants a login by "+strings.Join(offered, " or ")+", which TokenTray cannot do",
			"run a local proxy that can, such as Px or Cntlm, and set proxy to its address")
	case sentPassword: // not Passing, since quick retries could lock the user out
		return flows.Failed.New(name+" refused the user name or password",
			"correct them in proxy and proxy_password, or in the system's proxy settings if they come from there")
	case proxy.User.Username() != "":
		return flows.Passing.New(name+" wants a password for the user in its address", "set proxy_password")
	}
	return flows.Passing.New(name+" wants a user name and password",
		"set proxy to "+proxy.Scheme+"://USER@"+proxy.Host+", and proxy_password")
}

// loginSchemes lists the known schemes among a proxy's challenges, of which one header may have several.
func loginSchemes(header http.Header) []string {
	challenges := regexp.MustCompile(`"(\\.|[^"\\])*"`).ReplaceAllString(strings.Join(header.Values("Proxy-Authenticate"), ","), "")
	return slices.DeleteFunc([]string{"Basic", "Negotiate", "Kerberos", "NTLM", "Digest"}, func(scheme string) bool {
		return !slices.ContainsFunc(strings.Split(challenges, ","), func(challenge string) bool {
			word, _, _ := strings.Cut(strings.TrimSpace(challenge), " ")
			return strings.EqualFold(word, scheme)
		})
	})
}
