package gateway

import (
	"context"
	"net/http"
	"net/http/httptrace"
	"net/http/httputil"
	"net/textproto"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/tokentray/tokentray/flows"
)

const (
	// recheck is how often a request that is still under way looks whether it may go on.
	recheck = 500 * time.Millisecond
	// unbuffered is the length from which a reply is passed on as it comes. A shorter one goes out in one write.
	unbuffered = 4 << 10
)

// An exchange is one request that has got in, and its reply.
type exchange struct {
	entry
	server  *Server
	account admission
	page    string // the origin that may read the reply, if a web page has asked
	began   time.Time

	w      http.ResponseWriter
	in     *http.Request
	upload *upload
	proxy  httputil.ReverseProxy
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	x := &exchange{server: s, w: w, in: r, began: time.Now(), upload: watchUpload(w, r, s.limits.silence)}
	defer x.upload.finish()
	if !s.isOwn(r.Host) || !strings.HasPrefix(r.RequestURI, "/") {
		turnAway(w, foreignHost)
		return
	}
	var refused *refusal
	x.entry, refused = s.door.enter(r)
	if refused != nil {
		turnAway(w, refused)
		return
	}
	account, admitted := s.admit(r.Context(), x.entry)
	x.account = account
	page := s.pageOf(r.Header)
	switch {
	case !admitted:
		turnAway(w, wrongKey)
	case !allowsPage(account.settings, page):
		x.fail(foreignPage(page))
	case isPreflight(r):
		answerPreflight(w, r, page)
	case account.unusable != nil:
		x.page = page
		x.fail(refusalOf(account.unusable, x.route.name))
	default:
		x.page = page
		x.forward()
	}
}

// turnAway leaves no connection to a caller who has not got in.
func turnAway(w http.ResponseWriter, why *refusal) {
	w.Header().Set("Connection", "close")
	why.write(w, "")
}

func (x *exchange) forward() {
	if refused := x.server.vet(x.in, x.entry, x.account.settings); refused != nil {
		x.fail(refused)
		return
	}
	ctx, stop := x.whileAdmitted()
	defer stop()
	in := x.in.WithContext(ctx)
	if x.upload != nil {
		in.Body = x.upload
	}
	x.proxy = httputil.ReverseProxy{
		Rewrite: x.rewrite, Transport: x, ModifyResponse: x.pass, BufferPool: buffers{}, ErrorLog: silent,
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) {
			if x.upload != nil && x.upload.broken.Load() {
				err = brokenBody
			} else if cause := context.Cause(ctx); cause != nil && x.in.Context().Err() == nil {
				err = interrupted(err, refusalOf(cause, x.route.name))
			}
			x.fail(refusalOf(err, x.route.name))
		},
	}

	// ReverseProxy aborts the handler if the API's reply breaks off. The caller must get its start all the
	// same, because curl and others send even a POST again when a reused connection closes without a word.
	whole := false
	defer func() {
		if !whole {
			_ = http.NewResponseController(x.w).Flush() // the caller may be gone
		}
	}()
	x.proxy.ServeHTTP(x.w, in)
	whole = true
}

// interrupted returns why the gateway has ended a request that then failed with err.
func interrupted(err error, why *refusal) *refusal {
	if flows.AsError(err).Unsent {
		return why
	}
	return &refusal{why.status, why.code, why.cause + ", but the request may have arrived", why.next}
}

// whileAdmitted returns a context that a logout or a withdrawn address ends, so that no stream outlives them.
func (x *exchange) whileAdmitted() (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(x.in.Context())
	timer := time.AfterFunc(recheck, func() {
		for ctx.Err() == nil {
			account, admitted := x.server.admit(ctx, x.entry)
			switch {
			case !admitted:
				cancel(wrongKey)
			case account.unusable != nil:
				cancel(account.unusable)
			case !allowsPage(account.settings, x.page):
				cancel(foreignPage(x.page))
			}
			select {
			case <-time.After(recheck):
			case <-ctx.Done():
			}
		}
	})
	return ctx, func() {
		timer.Stop()
		cancel(nil)
	}
}

// rewrite also puts back what ReverseProxy has dropped: forwarding headers, and odd parts of the query.
func (x *exchange) rewrite(r *httputil.ProxyRequest) {
	r.Out.URL = x.rest
	for _, name := range []string{"Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto"} {
		if values := r.In.Header[name]; values != nil {
			r.Out.Header[name] = values
		}
	}
	x.server.scrub(r.Out.Header)
}

// RoundTrip is the proxy's transport.
func (x *exchange) RoundTrip(out *http.Request) (*http.Response, error) {
	if out.Header["Expect"] != nil {
		withholdContinue(httptrace.ContextClientTrace(out.Context()))
	}
	return x.account.relay.Send(out, "http://"+x.in.Host+x.prefix)
}

// withholdContinue keeps ReverseProxy from passing on the API's 100 Continue. Our own server sends one as
// soon as the body is read, and Java's client hangs on a second.
func withholdContinue(trace *httptrace.ClientTrace) {
	passOn := trace.Got1xxResponse
	trace.Got1xxResponse = func(status int, header textproto.MIMEHeader) error {
		if status == http.StatusContinue {
			return nil
		}
		return passOn(status, header)
	}
}

func (x *exchange) pass(reply *http.Response) error {
	delete(reply.Header, errorHeader)
	shareWith(reply.Header, x.page)
	if reply.Header["Content-Type"] == nil {
		x.w.Header()["Content-Type"] = nil // else net/http would guess one
	}
	if reply.ContentLength >= unbuffered {
		x.proxy.FlushInterval = -1
	}
	x.answering(reply.StatusCode, nil)
	return nil
}

func (x *exchange) fail(why *refusal) {
	x.answering(why.status, why)
	why.write(x.w, x.page)
}

// answering comes just before the reply's header is written.
func (x *exchange) answering(status int, failure error) {
	if x.upload.isPending() { // what is left of the body must not be taken for the next request
		x.w.Header().Set("Connection", "close")
	}
	noted := x.rest
	if failure != nil { // a key may be why
		noted = &url.URL{Path: x.server.routes.masked(noted.Path), RawQuery: x.server.routes.masked(noted.RawQuery)}
	}
	x.route.relay.Note(x.in.Method, noted, status, time.Since(x.began), failure)
}

// buffers spares each request the 32 KiB that ReverseProxy would allocate.
type buffers struct{}

const bufferSize = 32 << 10

var spareBuffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

func (buffers) Get() []byte       { return spareBuffers.Get().(*[bufferSize]byte)[:] }
func (buffers) Put(buffer []byte) { spareBuffers.Put((*[bufferSize]byte)(buffer)) }
