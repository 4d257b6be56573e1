package flows

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

const (
	// MaxReply is the size in bytes of the largest reply that a login, refresh or check accepts.
	MaxReply = 4 << 20
	// ReplyTimeout is how long a provider may take over one step of a login, refresh or check.
	ReplyTimeout = 30 * time.Second
)

// An Env is a flow's way to the clock and the network.
type Env struct {
	// Transport makes the requests. It is not an [http.Client], so that no redirect is ever
	// followed and no credential can end up at another origin.
	Transport http.RoundTripper
	Now       func() time.Time
	AllowHTTP bool // see [Provider.AllowsHTTP]

	APIHeaders APIHeaders // added by [Env.Sign]
	// ExpiredStatuses are those that, besides 401, the API answers to a credential that has expired.
	ExpiredStatuses []int
}

// An Exchange is one request and what came of it. It is full of secrets.
type Exchange struct {
	Request Request
	Reply   Reply
	Err     error

	// Grant marks a request for tokens. Issued are those in its reply, under whatever name.
	Grant  bool
	Issued []string

	Concealed []string // see [Concealing]
}

type observerKey struct{}

// Observe returns a context under which every [Exchange] is shown to observer.
func Observe(ctx context.Context, observer func(Exchange)) context.Context {
	return context.WithValue(ctx, observerKey{}, observer)
}

// SendGrant is [Env.Send] for a request for tokens. The observer is told what issued finds in the
// reply, since only the flow knows where they are.
func (e Env) SendGrant(ctx context.Context, req Request, issued func(Reply) []string) (Reply, error) {
	if observer, ok := ctx.Value(observerKey{}).(func(Exchange)); ok {
		ctx = Observe(ctx, func(x Exchange) {
			x.Grant, x.Issued = true, issued(x.Reply)
			observer(x)
		})
	}
	return e.Send(ctx, req)
}

// Concealing returns a context under which the observer is told of secrets that were made for a request, such as
// a one-time code.
func Concealing(ctx context.Context, secrets ...string) context.Context {
	observer, ok := ctx.Value(observerKey{}).(func(Exchange))
	if !ok {
		return ctx
	}
	return Observe(ctx, func(x Exchange) {
		x.Concealed = append(x.Concealed, secrets...)
		observer(x)
	})
}

// Permit refuses an address that the account's secrets must not be sent to.
func (e Env) Permit(address string) error {
	if IsExposed(address) && !e.AllowHTTP {
		return Invalid.New(Origin(address)+" uses plain http, which would expose secrets", useHTTPS)
	}
	return nil
}

// Send makes one request, once, within [ReplyTimeout] and [MaxReply]. Any status is a reply.
func (e Env) Send(ctx context.Context, req Request) (Reply, error) {
	return e.SendWithin(ctx, req, ReplyTimeout, MaxReply)
}

// SendWithin is [Env.Send] with other limits.
func (e Env) SendWithin(ctx context.Context, req Request, timeout time.Duration, maxBytes int64) (Reply, error) {
	req, err := req.Normalize()
	if err != nil {
		return Reply{}, err
	}
	if err := e.Permit(req.URL); err != nil {
		return Reply{}, err
	}
	ctx, cancel := awake.WithTimeout(ctx, timeout)
	defer cancel()
	start := time.Now()
	var connection connection
	reply, err := e.roundTrip(connection.watch(ctx), req, maxBytes)
	if err != nil {
		err = Unreachable(Host(req.URL), err, connection.neverOpened(err))
	}
	reply.Took = time.Since(start)
	if observer, ok := ctx.Value(observerKey{}).(func(Exchange)); ok {
		observer(Exchange{Request: req, Reply: reply, Err: err})
	}
	return reply, err
}

func (e Env) roundTrip(ctx context.Context, req Request, maxBytes int64) (Reply, error) {
	out, err := http.NewRequestWithContext(ctx, req.Method, req.URL, strings.NewReader(req.Body))
	if err != nil {
		return Reply{}, err
	}
	for _, h := range req.Header {
		out.Header.Add(h.Name, h.Value)
	}
	if out.UserAgent() == "" {
		out.Header.Set("User-Agent", "TokenTray")
	}
	out.Host = out.Header.Get("Host")
	in, err := e.Transport.RoundTrip(out)
	if err != nil {
		return Reply{}, err
	}
	defer in.Body.Close()
	reply := Reply{Host: out.URL.Host, Status: in.StatusCode, Header: in.Header, At: e.Now()}
	reply.Body, err = textfile.ReadAll(in.Body, maxBytes)
	return reply, err
}
