package gateway

import (
	"cmp"
	"errors"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// Standing serves the addresses of the accounts that have gateway = true, and listens only while
// there is one. Its methods belong to one goroutine.
type Standing struct {
	Manager *accounts.Manager
	Busy    func(bool) // told when the first connection opens and when the last one closes; may be nil

	routes  routes
	traffic *traffic
	shared  *Server            // nil while nothing listens for the addresses with a key
	asked   int                // the port that it was asked for
	own     map[string]*Server // by account
}

// IsOn reports whether an account has a standing address.
func IsOn(a accounts.Account) bool { return a.Settings.On("gateway") }

// OwnPort is the port of the account's standing address without a key, or 0 if it has none.
func OwnPort(a accounts.Account) int {
	if !IsOn(a) {
		return 0
	}
	return ownPortIn(a.Settings)
}

func ownPortIn(settings flows.Settings) int {
	port, _ := strconv.Atoi(settings["gateway_own_port"]) // one that is too large cannot be opened
	return port
}

// API is where an account's local address leads. It is "" if that is not set, and no login has named it.
func API(a accounts.Account) string { return cmp.Or(a.Settings["api_url"], a.Traits.API) }

// LacksAPI is nil unless the account's local address leads nowhere. Before a login there is no telling.
func LacksAPI(a accounts.Account) *flows.Error {
	if !a.HasLogin || a.Status == accounts.Invalid || API(a) != "" {
		return nil
	}
	problem := flows.BadSetting("api_url", "is not set, so there is nowhere to send requests", "set it to the API's address")
	return problem.Offering(flows.EnterSetting)
}

// SparePort returns a port for gateway_own_port. It is below those that systems give to outgoing
// connections, and random, so that an old address in some tool is unlikely to lead to another account.
func SparePort(all []accounts.Account) (port int) {
	const first, count, tries = 20000, 10000, 20
	for range tries {
		port = first + rand.IntN(count)
		if slices.ContainsFunc(all, func(a accounts.Account) bool { return ownPortIn(a.Settings) == port }) {
			continue
		}
		if probe, err := net.Listen("tcp", Host(port)); err == nil {
			probe.Close()
			break
		}
	}
	return port
}

// Unserved says for each account why its standing address is not served.
type Unserved map[string]error

// NewSince returns the reasons that before does not have, each once.
func (u Unserved) NewSince(before Unserved) []string {
	reasons := map[string]bool{}
	for name, err := range u {
		if old := before[name]; old != nil && old.Error() == err.Error() {
			continue
		}
		if flows.AsError(err).Field == "" {
			reasons[err.Error()] = true
		} else {
			reasons[name+": "+err.Error()] = true
		}
	}
	return slices.Sorted(maps.Keys(reasons))
}

// Update serves those of all accounts that want it. It does not block. While some are unserved, it is
// worth calling again later, when the port may be free.
func (s *Standing) Update(all []accounts.Account, sharedPort int) Unserved {
	if s.own == nil {
		s.own, s.traffic = map[string]*Server{}, &traffic{tell: s.Busy}
	}
	wanted := slices.DeleteFunc(slices.Clone(all), func(a accounts.Account) bool { return !IsOn(a) })
	routes := s.updateRoutes(wanted)
	ownPorts, unserved := AssignPorts(wanted, sharedPort)
	for name, server := range s.own {
		if server.Port() != ownPorts[name] {
			server.Close()
			delete(s.own, name)
		}
	}
	if len(wanted) == 0 || sharedPort != s.asked {
		s.closeShared()
	}

	var sharedErr error
	if len(wanted) > 0 && s.shared == nil {
		sharedErr = s.openShared(sharedPort)
	}
	for _, a := range wanted {
		var err error
		switch port := ownPorts[a.Name]; {
		case OwnPort(a) == 0:
			err = sharedErr
		case port != 0 && s.own[a.Name] == nil:
			err = s.openOwn(routes[a.Name], port)
		}
		if err != nil {
			unserved[a.Name] = err
		}
	}
	return unserved
}

// updateRoutes keeps those that stay, with their connections. It returns them by account.
func (s *Standing) updateRoutes(wanted []accounts.Account) map[string]*route {
	before, now := map[string]*route{}, map[string]*route{}
	for _, r := range s.routes.all() {
		before[r.name] = r
	}
	for _, a := range wanted {
		now[a.Name] = before[a.Name]
		if now[a.Name] == nil {
			now[a.Name] = &route{name: a.Name, relay: s.Manager.Relay(a.Name), standing: true}
		}
		delete(before, a.Name)
	}
	s.routes.replace(slices.Collect(maps.Values(now)))
	for _, r := range before {
		r.relay.Close()
	}
	return now
}

// AssignPorts gives a port that two accounts want to neither, since a caller could not tell whom it acts as.
func AssignPorts(wanted []accounts.Account, sharedPort int) (map[string]int, Unserved) {
	claims := map[int][]string{}
	for _, a := range wanted {
		if port := OwnPort(a); port != 0 {
			claims[port] = append(claims[port], a.Name)
		}
	}
	ports, unserved := map[string]int{}, Unserved{}
	for port, names := range claims {
		for i, name := range names {
			switch {
			case port == sharedPort:
				unserved[name] = badOwnPort("is the one that the addresses with a key share")
			case len(names) > 1:
				unserved[name] = badOwnPort("is the same as that of the account " + names[(i+1)%len(names)])
			default:
				ports[name] = port
			}
		}
	}
	return ports, unserved
}

func badOwnPort(complaint string) *flows.Error {
	return flows.BadSetting("gateway_own_port", complaint+", so the address is not served", "choose another port")
}

func (s *Standing) openShared(port int) error {
	server, err := listen(port, byKey{&s.routes}, &s.routes, s.traffic, usualLimits)
	if err != nil {
		problem := *flows.AsError(err)
		problem.Cause = "no local address with a key is served: " + problem.Cause
		problem.Next = "close that program, or set gateway_port in preferences.toml"
		return &problem
	}
	s.shared, s.asked = server, port
	return nil
}

func (s *Standing) openOwn(r *route, port int) error {
	server, err := listen(port, sameUser{route: r, ownPort: port}, &s.routes, s.traffic, usualLimits)
	if err != nil {
		return flows.BadSetting("gateway_own_port", "cannot be opened, and may be in use by another program",
			"close that program, or choose another port").Wrapping(errors.Unwrap(err))
	}
	s.own[r.name] = server
	return nil
}

// Port is the one that is listened on for the addresses with a key, or 0.
func (s *Standing) Port() int {
	if s.shared == nil {
		return 0
	}
	return s.shared.Port()
}

func (s *Standing) closeShared() {
	if s.shared != nil {
		s.shared.Close()
		s.shared = nil
	}
}

// Close frees the ports, until the next Update.
func (s *Standing) Close() { s.Update(nil, s.asked) }
