package gateway

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// recheck is how often a request that is still under way looks whether it may go on.
const recheck = 500 * time.Millisecond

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
	over   atomic.Bool
}

// hangUpKey finds the function that ends the context of a connection, and so of the request on it.
// Another context for each request would cost more.
type hangUpKey struct{}

// meet returns the context of a new connection's requests.
func (s *Server) meet(ctx context.Context, accepted net.Conn) context.Context {
	ctx, end := context.WithCancelCause(s.door.meet(ctx, accepted))
	accepted.(*conn).end = end
	return context.WithValue(ctx, hangUpKey{}, end)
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
	defer time.AfterFunc(recheck, x.watch).Stop()
	defer x.over.Store(true)
	reply, err := x.account.relay.Send(x.outbound(), "http://"+x.in.Host+x.prefix)
	if err == nil {
		x.pass(reply)
		return
	}
	if x.upload != nil && x.upload.broken.Load() {
		err = brokenBody
	} else if why, ended := errors.AsType[*refusal](context.Cause(x.in.Context())); ended {
		err = interrupted(err, why)
	}
	x.fail(refusalOf(err, x.route.name))
}

// interrupted returns why the gateway has ended a request that then failed with err.
func interrupted(err error, why *refusal) *refusal {
	if flows.AsError(err).Unsent {
		return why
	}
	return &refusal{why.status, why.code, why.cause + ", but the request may have arrived", why.next}
}

// watch hangs up after a logout or when the address is withdrawn, so that no stream outlives them.
func (x *exchange) watch() {
	ctx := x.in.Context()
	for ctx.Err() == nil {
		if why := x.objection(ctx); why != nil && !x.over.Load() {
			ctx.Value(hangUpKey{}).(context.CancelCauseFunc)(why)
		}
		select {
		case <-time.After(recheck):
		case <-ctx.Done():
		}
	}
}

// objection is nil while the request may go on.
func (x *exchange) objection(ctx context.Context) *refusal {
	switch account, admitted := x.server.admit(ctx, x.entry); {
	case !admitted:
		return wrongKey
	case account.unusable != nil:
		return refusalOf(account.unusable, x.route.name)
	case !allowsPage(account.settings, x.page):
		return foreignPage(x.page)
	}
	return nil
}

func (x *exchange) fail(why *refusal) {
	x.answering(why.status, why)
	why.write(x.w, x.page)
}

// answering comes just before the reply's header is written.
func (x *exchange) answering(status int, failure error) {
	// What is left of a body must not be taken for the next request, and none can follow a hang-up.
	if x.upload.isPending() || x.in.Context().Err() != nil {
		x.w.Header().Set("Connection", "close")
	}
	noted := x.rest
	if failure != nil { // a key may be why
		noted = &url.URL{Path: x.server.routes.masked(noted.Path), RawQuery: x.server.routes.masked(noted.RawQuery)}
	}
	x.route.relay.Note(x.in.Method, noted, status, time.Since(x.began), failure)
}
