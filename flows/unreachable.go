package flows

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"

	"github.com/tokentray/tokentray/internal/base/textfile"
)

// Unreachable explains a request that got no whole reply, and says whether it may have arrived. A bad
// certificate counts as passing, because that is how hotel Wi-Fi looks from behind https.
func Unreachable(host string, err error, unsent bool) *Error {
	problem := explainFailure(host, err, unsent)
	problem.Unsent = problem.Unsent || unsent
	return problem
}

func explainFailure(host string, err error, unsent bool) *Error {
	if own, ok := errors.AsType[*Error](err); ok {
		return new(*own)
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	const tryAgain = "check the network, or try again later"
	timedOut := errors.Is(err, context.DeadlineExceeded)
	switch {
	case errors.Is(err, context.Canceled):
		return Cancelled()
	case errors.As(err, new(textfile.SizeError)):
		return Failed.New(fmt.Sprintf("the reply from %s is %v", host, err), "check that the address is right")
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return Passing.New("the certificate of "+host+" is not trusted",
			"log in to the network if it asks for that, or set ca_file for a private authority").Wrapping(err)
	case !unsent && timedOut:
		return Passing.New(host+" did not answer in time, and the request may have arrived", tryAgain)
	case !unsent:
		return Passing.New("the connection to "+host+" broke, and the request may have arrived", tryAgain).Wrapping(err)
	}

	proxyHint := ""
	if mayLackProxy(host, err) {
		proxyHint = "; if this network needs a proxy, set proxy"
	}
	if timedOut {
		return Passing.New(host+" did not answer in time, so the request was not sent", tryAgain+proxyHint)
	}
	return Passing.New(host+" cannot be reached, so the request was not sent",
		"check the network and the address, or try again later"+proxyHint).Wrapping(err)
}

// mayLackProxy reports whether a connection failed as it does where only a proxy leads out: the
// name is unknown, or a firewall drops, refuses or resets it.
func mayLackProxy(host string, err error) bool {
	if IsLoopback((&url.URL{Host: host}).Hostname()) {
		return false
	}
	op, isNet := errors.AsType[*net.OpError](err)
	return isNet && (op.Op == "dial" || op.Op == "read") || errors.Is(err, context.DeadlineExceeded)
}

// A connection follows how far one request got, for a transport whose errors do not say.
type connection struct{ wanted, opened atomic.Bool }

func (c *connection) watch(ctx context.Context) context.Context {
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { c.wanted.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { c.opened.Store(true) },
	})
}

// neverOpened is false in doubt, as with a transport that reports nothing.
func (c *connection) neverOpened(err error) bool {
	op, isNet := errors.AsType[*net.OpError](err)
	return !c.opened.Load() && (c.wanted.Load() || isNet && op.Op == "dial")
}
