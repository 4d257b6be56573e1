package gateway

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httputil"
	"slices"
	"strings"
	"sync"

	"golang.org/x/net/http/httpguts"
)

// Requests and replies are passed on here and not by [httputil.ReverseProxy], which copies each request
// twice, and changes headers and queries that must stay as they are.

// unbuffered is the length from which a reply is passed on as it comes. A shorter one goes out in one write.
const unbuffered = 4 << 10

// connectionHeaders are about one connection, and go no further (RFC 9110, section 7.6.1).
var connectionHeaders = []string{
	"Connection", "Proxy-Connection", "Keep-Alive", "Proxy-Authenticate", "Proxy-Authorization",
	"Te", "Trailer", "Transfer-Encoding", "Upgrade",
}

func dropConnectionHeaders(header http.Header) {
	named := header["Connection"]
	for name := range header {
		if slices.Contains(connectionHeaders, name) || httpguts.HeaderValuesContainsToken(named, name) {
			delete(header, name)
		}
	}
}

// outbound returns the request for the API. It takes over the headers of the caller's.
func (x *exchange) outbound() *http.Request {
	out, header := *x.in, x.in.Header
	out.URL, out.Close, out.Body = x.rest, false, nil
	if x.upload != nil {
		out.Body = x.upload
	}

	// No other upgrade passes. Java offers h2c with every request, and nothing in such a tunnel would be signed.
	upgrades := wantsWebSocket(header) && httpguts.HeaderValuesContainsToken(header["Connection"], "upgrade")
	takesTrailers := httpguts.HeaderValuesContainsToken(header["Te"], "trailers")
	dropConnectionHeaders(header)
	x.server.scrub(header)
	if upgrades {
		header.Set("Connection", "Upgrade")
		header.Set("Upgrade", "websocket")
	}
	if takesTrailers {
		header.Set("Te", "trailers")
	}
	if header["User-Agent"] == nil {
		header.Set("User-Agent", "") // else net/http would name itself
	}
	return &out
}

// pass writes the API's reply, and closes its body.
func (x *exchange) pass(reply *http.Response) {
	defer reply.Body.Close()
	delete(reply.Header, errorHeader)
	if reply.StatusCode == http.StatusSwitchingProtocols {
		x.tunnel(reply)
		return
	}
	dropConnectionHeaders(reply.Header)
	shareWith(reply.Header, x.page)
	header := x.w.Header()
	header["Content-Type"] = nil // else net/http would guess one
	maps.Copy(header, reply.Header)
	if len(reply.Trailer) > 0 {
		header.Set("Trailer", strings.Join(slices.Sorted(maps.Keys(reply.Trailer)), ", "))
	}
	x.answering(reply.StatusCode, nil)
	x.w.WriteHeader(reply.StatusCode)

	if err := x.copyBody(reply); err != nil {
		// The caller must get the start of a reply that has broken off, because curl and others
		// send even a POST again when a reused connection closes without a word.
		x.flush()
		panic(http.ErrAbortHandler)
	}
	for name, values := range reply.Trailer {
		header[http.TrailerPrefix+name] = values
	}
}

const bufferSize = 32 << 10

var spareBuffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

func (x *exchange) copyBody(reply *http.Response) error {
	buffer := spareBuffers.Get().(*[bufferSize]byte)
	defer spareBuffers.Put(buffer)
	streams := reply.ContentLength < 0 || reply.ContentLength >= unbuffered
	for {
		if streams {
			x.flush()
		}
		n, readErr := reply.Body.Read(buffer[:])
		if _, err := x.w.Write(buffer[:n]); err != nil && n > 0 {
			return err
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return readErr
		}
	}
}

func (x *exchange) flush() {
	_ = http.NewResponseController(x.w).Flush() // if the caller is gone, the next write fails too
}

// tunnel joins the caller to a WebSocket that the API has accepted, until either ends it.
func (x *exchange) tunnel(reply *http.Response) {
	x.answering(reply.StatusCode, nil)
	proxy := httputil.ReverseProxy{
		Rewrite: func(*httputil.ProxyRequest) {}, Transport: answered{reply}, ErrorLog: silent,
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) { x.fail(refusalOf(err, x.route.name)) },
	}
	proxy.ServeHTTP(x.w, x.in)
}

// answered is a transport whose one reply has already come.
type answered struct{ reply *http.Response }

func (a answered) RoundTrip(*http.Request) (*http.Response, error) { return a.reply, nil }
