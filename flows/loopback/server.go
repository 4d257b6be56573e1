package loopback

import (
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"syscall"
	"time"
)

// Limits on what a listener reads, from anyone on this computer who cares to connect.
const (
	MaxBody     = 1 << 20
	maxHeader   = 64 << 10
	readTimeout = 10 * time.Second
)

// A Server answers HTTP on one loopback address.
type Server struct {
	Addr     netip.AddrPort
	http     *http.Server
	listener net.Listener
}

// Serve starts to answer on addr, which must be a loopback address. Port 0 picks a free one.
func Serve(addr netip.AddrPort, handler http.Handler) (*Server, error) {
	if !addr.Addr().IsLoopback() {
		return nil, errors.New(addr.String() + " is not a loopback address")
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(addr))
	if err != nil {
		return nil, err
	}
	bound, _ := listener.Addr().(*net.TCPAddr)
	s := &Server{
		Addr:     netip.AddrPortFrom(addr.Addr(), bound.AddrPort().Port()),
		listener: listener,
		http: &http.Server{
			Handler:        http.MaxBytesHandler(handler, MaxBody),
			MaxHeaderBytes: maxHeader,
			ReadTimeout:    readTimeout,
			ErrorLog:       log.New(io.Discard, "", 0),
		},
	}
	s.http.SetKeepAlivesEnabled(false)
	go s.http.Serve(listener) //nolint:errcheck // it returns only once Close has been called
	return s, nil
}

// Close frees the port at once.
func (s *Server) Close() {
	_ = s.listener.Close() // in case Serve has not yet taken it over
	_ = s.http.Close()
}

// InUse reports whether [Serve] failed because another program has the port.
func InUse(err error) bool {
	const windowsAddrInUse = syscall.Errno(10048)
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddrInUse)
}
