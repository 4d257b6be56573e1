package peer

import (
	"net"
	"net/netip"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAnIPv6SocketThatHasFinishedSendingPasses(t *testing.T) {
	listener := listen(t)
	socket, err := unix.Socket(unix.AF_INET6, unix.SOCK_STREAM, 0)
	must(t, err)
	defer unix.Close(socket)
	to := netip.MustParseAddrPort(listener.Addr().String())
	must(t, unix.Connect(socket, &unix.SockaddrInet6{Addr: to.Addr().As16(), Port: int(to.Port())}))
	must(t, unix.Shutdown(socket, unix.SHUT_WR))
	must(t, Check(accept(t, listener)))
}

func TestAConnectionThatWasClosedHasNoOwner(t *testing.T) {
	listener := listen(t)
	calling, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	must(t, calling.Close())
	if Check(accept(t, listener)) == nil {
		t.Error("it has passed")
	}
}

func TestAConnectionThatWasResetIsNotTakenForTheNextFromItsPort(t *testing.T) {
	listener := listen(t)
	first, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	old := accept(t, listener)
	must(t, first.(*net.TCPConn).SetLinger(0))
	must(t, first.Close())
	second, err := (&net.Dialer{LocalAddr: first.LocalAddr()}).Dial("tcp", listener.Addr().String())
	must(t, err)
	defer second.Close()
	if Check(old) == nil {
		t.Error("the old connection has passed")
	}
	must(t, Check(accept(t, listener)))
}
