package gateway

import (
	"slices"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// Standing serves the addresses of the accounts that have gateway = true, and listens only while
// there is one. Its methods belong to one goroutine.
type Standing struct {
	Manager *accounts.Manager
	Busy    func(bool) // see [Options]

	server *Server // nil while nothing listens
	asked  int     // the port that the server was asked for
}

// IsOn reports whether an account has a standing address.
func IsOn(a accounts.Account) bool { return a.Settings.On("gateway") }

// Update serves those of all accounts that want it. It does not block. After an error, it is worth
// calling again later, when the port may be free.
func (s *Standing) Update(all []accounts.Account, port int) error {
	wanted := slices.ContainsFunc(all, IsOn)
	if !wanted || port != s.asked {
		s.Close()
	}
	if !wanted {
		return nil
	}
	if s.server == nil {
		server, err := Listen(Options{Port: port, Busy: s.Busy})
		if err != nil {
			problem := *flows.AsError(err)
			problem.Cause, problem.Next = "no local address is served: "+problem.Cause, "close that program, or set gateway_port in preferences.toml"
			return &problem
		}
		s.server, s.asked = server, port
	}
	before := map[string]*route{}
	for _, r := range s.server.routes.all() {
		before[r.name] = r
	}
	var routes []*route
	for _, a := range all {
		if !IsOn(a) {
			continue
		}
		r := before[a.Name]
		if delete(before, a.Name); r == nil {
			r = &route{name: a.Name, relay: s.Manager.Relay(a.Name), standing: true}
		}
		routes = append(routes, r)
	}
	s.server.routes.replace(routes)
	for _, r := range before {
		r.relay.Close()
	}
	return nil
}

// Port is the one that is listened on, or 0.
func (s *Standing) Port() int {
	if s.server == nil {
		return 0
	}
	return s.server.Port()
}

// Close frees the port, until the next Update.
func (s *Standing) Close() {
	if s.server != nil {
		s.server.Close()
		s.server = nil
	}
}
