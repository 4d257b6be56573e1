package gateway

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/tokentray/tokentray/internal/platform/peer"
)

// A door is how a caller gets in at a server's port.
type door interface {
	// meet is shown each connection before anything is read from it, and returns the context of its requests.
	meet(context.Context, net.Conn) context.Context
	// enter finds the account that a request is for. Anybody may be given the refusal.
	enter(*http.Request) (entry, *refusal)
	// isStillOpen reports whether the account, as it has just been read, may be reached in that way.
	isStillOpen(entry, admission) bool
}

// An entry is a request that a door has let in.
type entry struct {
	route  *route
	prefix string   // the part of the path that belongs to the local address
	rest   *url.URL // what follows it
}

func newEntry(r *http.Request, to *route, prefix string) entry {
	rest := &url.URL{RawQuery: r.URL.RawQuery, ForceQuery: r.URL.ForceQuery}
	rest.Path = strings.TrimPrefix(r.URL.Path, prefix)
	rest.RawPath = escapeStray(strings.TrimPrefix(r.URL.RawPath, prefix))
	return entry{route: to, prefix: prefix, rest: rest}
}

// escapeStray keeps net/url from encoding a path anew, which would turn its %2F into a slash.
func escapeStray(rawPath string) string {
	var escaped strings.Builder
	for i := range len(rawPath) {
		if c := rawPath[i : i+1]; c[0] >= 0x80 || strings.ContainsAny(c, "\"#<>\\^`{|}") {
			escaped.WriteString(url.PathEscape(c))
		} else {
			escaped.WriteString(c)
		}
	}
	return escaped.String()
}

// newKeyDelay is how long a wrong key waits for its refusal. Another process may have only just made
// it, and by then this one has been told of the changed file, or its relay reads the file again.
const newKeyDelay = 400 * time.Millisecond

// byKey lets in whoever starts the path with the key of one of the routes.
type byKey struct{ routes *routes }

func (byKey) meet(ctx context.Context, _ net.Conn) context.Context { return ctx }

func (d byKey) enter(r *http.Request) (entry, *refusal) {
	prefix := r.RequestURI
	if end := strings.IndexAny(prefix[1:], "/?"); end >= 0 {
		prefix = prefix[:1+end]
	}
	if !mayHaveKey(prefix) {
		return entry{}, missingKey
	}
	found := d.find(r.Context(), prefix[1:])
	if found == nil {
		return entry{}, wrongKey
	}
	return newEntry(r, found, prefix), nil
}

func (d byKey) find(ctx context.Context, key string) *route {
	if found := d.routes.withKey(key); found != nil {
		return found
	}
	select {
	case <-time.After(newKeyDelay):
	case <-ctx.Done():
	}
	for _, r := range d.routes.all() {
		if !r.standing { // tokenctl gateway does not watch the files
			r.relay.Snapshot(ctx)
		}
	}
	return d.routes.withKey(key)
}

func (byKey) isStillOpen(e entry, account admission) bool {
	return e.route.hasKey(account.relay, e.prefix[1:])
}

// sameUser lets this user's own programs in to one account, and refuses where the system cannot name the user.
type sameUser struct {
	route   *route
	ownPort int // what gateway_own_port must be, or 0 if the port does not come from there
}

// A verdict is the system's word on a connection. It is its own key in a context.
type verdict struct{ err error }

func (sameUser) meet(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, verdict{}, verdict{peer.Check(conn)})
}

func (d sameUser) enter(r *http.Request) (entry, *refusal) {
	if v := r.Context().Value(verdict{}).(verdict); v.err != nil {
		return entry{}, foreignUser(v.err)
	}
	return newEntry(r, d.route, ""), nil
}

func (d sameUser) isStillOpen(_ entry, account admission) bool {
	return d.ownPort == 0 || d.ownPort == ownPortIn(account.settings)
}
