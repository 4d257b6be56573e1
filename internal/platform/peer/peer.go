// Package peer asks the system whether a connection over loopback comes from this user's own program.
//
// Each system's file makes the calls. What they return is read in records.go, which is tested everywhere.
package peer

import (
	"errors"
	"net"
	"net/netip"
)

// ErrOtherUser says that the system has named another user.
var ErrOtherUser = errors.New("the connection is another user's")

var errNoOwner = errors.New("no program of this user has the connection open")

// The ends of a TCP socket tell it from every other.
type ends struct{ local, remote netip.AddrPort }

// Check returns nil only if a process of this user has the other end of conn, which must be over IPv4.
// Call it before reading from conn.
func Check(conn net.Conn) error {
	theirs := ends{local: addressOf(conn.RemoteAddr()), remote: addressOf(conn.LocalAddr())}
	if !theirs.local.Addr().Is4() || !theirs.local.Addr().IsLoopback() {
		return errors.New("the connection is not over loopback")
	}
	if err := checkOwner(theirs); err != nil {
		return err
	}
	// A caller can send a request and reset the connection. The request can still be read then, while
	// the port is free for a program of this user. Writing nothing fails on such a connection.
	_, err := conn.Write(nil)
	return err
}

func addressOf(address net.Addr) netip.AddrPort {
	tcp, _ := address.(*net.TCPAddr)
	both := tcp.AddrPort()
	return netip.AddrPortFrom(both.Addr().Unmap(), both.Port())
}
