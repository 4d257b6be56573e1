package peer

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
	"testing"
)

// The records are written here field by field, as the systems' headers declare them.

var (
	caller = ends{netip.MustParseAddrPort("127.0.0.2:50000"), netip.MustParseAddrPort("127.0.0.1:8081")}
	server = ends{caller.remote, caller.local}
)

func pack[T any](t *testing.T, record T) []byte {
	t.Helper()
	var packed bytes.Buffer
	if err := binary.Write(&packed, host, record); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func port(end netip.AddrPort) [2]byte { return [2]byte{byte(end.Port() >> 8), byte(end.Port())} }

func TestLinuxNamesAnOwnerOnlyForTheVerySocketWhileItIsOpen(t *testing.T) {
	type inetDiagMsg struct {
		Len                                 uint32
		Type, Flags                         uint16
		Seq, Pid                            uint32
		Family, State, Timer, Retrans       uint8
		Sport, Dport                        [2]byte
		Src, Dst                            [16]byte
		If                                  uint32
		Cookie                              [2]uint32
		Expires, Rqueue, Wqueue, UID, Inode uint32
	}
	open := inetDiagMsg{
		Type: 20, Family: 2, Sport: port(caller.local), Dport: port(caller.remote),
		Src: [16]byte{127, 0, 0, 2}, Dst: [16]byte{127, 0, 0, 1}, UID: 1000, Inode: 7,
	}
	mapped, closed, listening, failed := open, open, open, open
	mapped.Family, mapped.Src, mapped.Dst = 10, caller.local.Addr().As16(), caller.remote.Addr().As16()
	closed.Inode = 0
	listening.Dport, listening.Dst = [2]byte{}, [16]byte{}
	failed.Type = 2
	for _, answer := range [][]byte{pack(t, open), pack(t, mapped)} {
		if uid, err := linuxOwner(answer, caller); uid != 1000 || err != nil {
			t.Errorf("%x gives %d, %v", answer, uid, err)
		}
	}
	for _, answer := range [][]byte{pack(t, closed), pack(t, listening), pack(t, failed), pack(t, open)[:87], nil} {
		if uid, err := linuxOwner(answer, caller); !errors.Is(err, errNoOwner) {
			t.Errorf("%x gives %d, %v", answer, uid, err)
		}
	}
}

func TestWindowsNamesTheProcessAtTheCallersEnd(t *testing.T) {
	type tcpRowOwnerModule struct {
		State            uint32
		LocalAddr        [4]byte
		LocalPort, _     [2]byte
		RemoteAddr       [4]byte
		RemotePort, _    [2]byte
		OwningPid        uint32
		CreateTimestamp  uint64
		OwningModuleInfo [16]uint64
	}
	row := func(socket ends, pid uint32) []byte {
		return pack(t, tcpRowOwnerModule{
			LocalAddr: socket.local.Addr().As4(), LocalPort: port(socket.local),
			RemoteAddr: socket.remote.Addr().As4(), RemotePort: port(socket.remote), OwningPid: pid, CreateTimestamp: 1 << 56,
		})
	}
	table := func(count uint32) []byte {
		return slices.Concat(pack(t, [2]uint32{count}), row(server, 11), row(caller, 0), row(caller, 22))
	}
	if pid, opened, err := windowsOwner(table(3), caller); pid != 22 || opened != 1<<56 || err != nil {
		t.Errorf("the owner is %d since %d: %v", pid, opened, err)
	}
	for _, without := range [][]byte{table(2), table(3)[:400], nil} {
		if pid, _, err := windowsOwner(without, caller); !errors.Is(err, errNoOwner) {
			t.Errorf("a table of %d bytes gives %d, %v", len(without), pid, err)
		}
	}
}

func TestMacOSNamesTheEndsOfATCPSocket(t *testing.T) {
	type socketFDInfo struct {
		FileInfo               [24]byte
		Stat                   [136]byte
		So, Pcb                uint64
		Type, Protocol, Family int32
		OptionsToError         [8]int16
		Oobmark                uint32
		Rcv, Snd               [24]byte
		Kind, _                int32
		Fport, _, Lport, _     [2]byte
		Gencnt                 uint64
		Flags, Flow            uint32
		Vflag                  uint8
		_                      [7]byte
		Faddr, Laddr           [16]byte
		_                      [464]byte
	}
	tcp := socketFDInfo{
		Kind: 2, Vflag: 1, Fport: port(caller.remote), Lport: port(caller.local),
		Faddr: [16]byte{12: 127, 15: 1}, Laddr: [16]byte{12: 127, 15: 2},
	}
	if got := darwinEnds(pack(t, tcp)); got != caller {
		t.Errorf("the ends are %v", got)
	}
	udp, ipv6 := tcp, tcp
	udp.Kind, ipv6.Vflag = 1, 2
	for _, info := range [][]byte{pack(t, udp), pack(t, ipv6), pack(t, tcp)[:300], nil} {
		if got := darwinEnds(info); got != (ends{}) {
			t.Errorf("the ends are %v", got)
		}
	}
	if got := darwinSockets(pack(t, []int32{0, 1, 5, 2, 6, 6, 9, 2, 10})); !slices.Equal(got, []int32{5, 9}) {
		t.Errorf("the sockets are %v", got)
	}
}
