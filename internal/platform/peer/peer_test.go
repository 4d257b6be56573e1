package peer

import (
	"net"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

func accept(t *testing.T, listener net.Listener) net.Conn {
	conn, err := listener.Accept()
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func TestThisUsersConnectionPasses(t *testing.T) {
	listener := listen(t)
	calling, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	defer calling.Close()
	must(t, Check(accept(t, listener)))
}

func TestAConnectionThatIsNotTCPIsRefused(t *testing.T) {
	if conn, _ := net.Pipe(); Check(conn) == nil {
		t.Error("a pipe has passed")
	}
}
