package network

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptrace"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tokentray/tokentray/flows"
)

// mostUnprocessed is how often a request is sent again after the server provably did not process it.
const mostUnprocessed = 3

// A Transport sends a request once, and again only in these two cases:
//
//   - The server provably did not process it.
//   - Its method is idempotent, and a reused connection closed before any reply. It is then sent once more.
//
// It uses [http.ClientConn] because [http.Transport] has wider rules, which cannot be switched off. That
// repeats a POST with an Idempotency-Key, and any request whose HTTP/2 stream is reset with PROTOCOL_ERROR.
//
// Every error is a [*flows.Error] that says whether the request may have arrived.
type Transport struct {
	settings Settings
	dialer   *dialer
	pool     *pool // nil if each request has a connection of its own
}

// NewTransport returns a transport for many requests, which reuses connections and leaves compression
// to its caller. It reads the certificate files once. Call CloseIdleConnections when it is done with.
func (s Settings) NewTransport() (*Transport, error) { return s.newTransport(&pool{}) }

func (s Settings) newTransport(reuse *pool) (*Transport, error) {
	config, err := s.tlsConfig()
	if err != nil {
		return nil, err
	}
	return &Transport{settings: s, dialer: newDialer(s, config, reuse != nil), pool: reuse}, nil
}

// CloseIdleConnections closes the connections that carry no request.
func (t *Transport) CloseIdleConnections() { t.pool.closeIdle(func(*connection) bool { return true }) }

// RoundTrip sends req. A proxy's demand for a login is an error, for http as for https. So is a server's page
// that demands a client certificate.
func (t *Transport) RoundTrip(req *http.Request) (*http.Response, error) {
	host := req.URL.Host
	route, err := t.settings.routeTo(req.Context(), req.URL)
	if err != nil {
		closeBody(req)
		return nil, flows.Unreachable(host, err, true)
	}
	to := destinationOf(req.URL, route.proxy)
	to.needsHTTP1 = req.Header.Get("Upgrade") != ""
	reply, unsent, err := t.deliver(req, to)
	if err != nil {
		return nil, flows.Unreachable(host, t.settings.lateAlert(host, route.explain(host, err)), unsent)
	}
	if err := route.refusal(req, reply); err != nil {
		reply.Body.Close()
		return nil, flows.Unreachable(host, err, true)
	}
	if err := t.settings.refusalPage(req, reply); err != nil {
		reply.Body.Close()
		return nil, flows.Unreachable(host, err, false)
	}
	return reply, nil
}

// deliver applies the rule in the comment of [Transport].
func (t *Transport) deliver(req *http.Request, to destination) (_ *http.Response, unsent bool, _ error) {
	var doubtful error // the failure of a try that may have arrived
	unprocessed := 0
	for first := true; ; first = false {
		reply, outcome, err := t.try(req, to, first)
		if err == nil {
			return reply, false, nil
		}

		again := false
		switch outcome {
		case notProcessed:
			unprocessed++
			again = unprocessed <= mostUnprocessed
			to.needsHTTP1 = to.needsHTTP1 || endedUnused(err)
		case staleConnection:
			again = doubtful == nil && isIdempotent(req.Method)
			doubtful = err
		case inDoubt:
			doubtful = err
		case notConnected:
		}
		if again {
			req, again = rewound(req)
		}
		if again {
			continue
		}

		if doubtful != nil {
			return nil, false, doubtful
		}
		return nil, true, err
	}
}

// An outcome is how far a request that failed has got.
type outcome int

const (
	notConnected    outcome = iota
	notProcessed            // its headers were not written, or the server has said that it did not act on them
	staleConnection         // a reused connection closed before any reply
	inDoubt
)

// try sends req once. A second try passes over the kept connections, which may all have the fault of the first.
func (t *Transport) try(req *http.Request, to destination, mayReuse bool) (*http.Response, outcome, error) {
	var conn *connection
	if mayReuse {
		conn = t.pool.reserve(to)
	}
	reused := conn != nil
	if !reused {
		var err error
		conn, err = t.dialer.dial(req.Context(), to)
		if err != nil {
			closeBody(req)
			return nil, notConnected, err
		}
		t.pool.add(to, conn)
	}

	var seen progress
	reply, err := conn.RoundTrip(req.WithContext(seen.watch(req.Context())))
	if err == nil {
		conn.keepFor(reply.Header)
		return reply, 0, nil
	}

	if why := conn.Err(); why != nil && alertIn(why) != "" { // the write may have noticed only that the connection has closed
		err = why
	}
	wasReset := errors.As(err, new(streamError))
	closed := conn.Err() != nil && !wasReset
	if t.pool == nil {
		conn.Close()
	}
	needsHTTP1 := strings.Contains(err.Error(), "HTTP_1_1_REQUIRED") // IIS says this, unread, where it would renegotiate
	if needsHTTP1 {
		t.dialer.useHTTP1(to)
		conn.retire()
	}
	switch {
	case req.Context().Err() != nil: // HTTP/2 may write the headers even now
		return nil, inDoubt, context.Cause(req.Context())
	case needsHTTP1 && (wasReset || !conn.shared.Load()): // in a GOAWAY, it may be about another request
		return nil, notProcessed, err
	case !seen.wroteHeaders.Load(), isRefusedStream(err):
		return nil, notProcessed, err
	case reused && closed && !seen.gotReply.Load():
		return nil, staleConnection, err
	}
	return nil, inDoubt, err
}

// progress is what net/http reports of one try.
type progress struct {
	trace                  httptrace.ClientTrace
	wroteHeaders, gotReply atomic.Bool
}

func (p *progress) watch(ctx context.Context) context.Context {
	p.trace.WroteHeaders = func() { p.wroteHeaders.Store(true) }
	p.trace.GotFirstResponseByte = func() { p.gotReply.Store(true) }
	return httptrace.WithClientTrace(ctx, &p.trace)
}

// A streamError has the fields of the error for a reset HTTP/2 stream, which is how net/http lets [errors.As] find it.
type streamError struct {
	StreamID uint32
	Code     uint32
	Cause    error
}

func (streamError) Error() string { return "the stream was reset" }

// isRefusedStream knows the two ways in which HTTP/2 says that a request was not processed (RFC 9113, section 8.7):
// REFUSED_STREAM, and a GOAWAY that names an earlier stream as the last. net/http has no type for the second.
func isRefusedStream(err error) bool {
	const refusedStream = 0x7
	if reset, ok := errors.AsType[streamError](err); ok {
		return reset.Code == refusedStream
	}
	return strings.Contains(err.Error(), "graceful shutdown GOAWAY")
}

// endedUnused reports whether a server closed a new HTTP/2 connection before its first request, as it does when it
// wants a client certificate. net/http then drops the server's reason, which it keeps over HTTP/1.1.
func endedUnused(err error) bool {
	return strings.Contains(err.Error(), "client conn could not be established")
}

func isIdempotent(method string) bool {
	return slices.Contains([]string{http.MethodGet, http.MethodHead, http.MethodOptions, http.MethodPut, http.MethodDelete}, method)
}

// rewound returns req with its body at the start, and false if the body cannot be had again.
func rewound(req *http.Request) (*http.Request, bool) {
	if req.Body == nil || req.Body == http.NoBody {
		return req, true
	}
	if req.GetBody == nil {
		return nil, false
	}
	body, err := req.GetBody()
	again := *req
	again.Body = body
	return &again, err == nil
}

func closeBody(req *http.Request) {
	if req.Body != nil {
		req.Body.Close()
	}
}
