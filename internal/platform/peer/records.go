package peer

import (
	"encoding/binary"
	"net/netip"
	"slices"
)

var host = binary.NativeEndian

// endpoint reads an address of 4 or 16 bytes and a port, both in network order.
func endpoint(address, port []byte) netip.AddrPort {
	ip, _ := netip.AddrFromSlice(address)
	return netip.AddrPortFrom(ip.Unmap(), binary.BigEndian.Uint16(port))
}

// The numbers of linux/netlink.h, sock_diag.h and inet_diag.h.
const (
	netlinkHeader    = 16
	netlinkRequest   = 1
	sockDiagByFamily = 20
	linuxIPv4        = 2
	linuxTCP         = 6
)

// linuxQuestion is an inet_diag_req_v2 for one socket. It also finds an IPv6 socket that talks IPv4, as Java's do.
func linuxQuestion(socket ends) []byte {
	const size, anyState, noCookie = netlinkHeader + 56, 1<<32 - 1, 1<<64 - 1
	message := make([]byte, size)
	host.PutUint32(message, size)
	host.PutUint16(message[4:], sockDiagByFamily)
	host.PutUint16(message[6:], netlinkRequest)

	request := message[netlinkHeader:]
	request[0], request[1] = linuxIPv4, linuxTCP
	host.PutUint32(request[4:], anyState)
	binary.BigEndian.PutUint16(request[8:], socket.local.Port())
	binary.BigEndian.PutUint16(request[10:], socket.remote.Port())
	copy(request[12:], socket.local.Addr().AsSlice())
	copy(request[28:], socket.remote.Addr().AsSlice())
	host.PutUint64(request[48:], noCookie)
	return message
}

// linuxOwner reads the inet_diag_msg that answers a [linuxQuestion].
func linuxOwner(answer []byte, socket ends) (uid uint32, err error) {
	if len(answer) < netlinkHeader+72 || host.Uint16(answer[4:]) != sockDiagByFamily {
		return 0, errNoOwner
	}
	record := answer[netlinkHeader:]
	width := 16
	if record[0] == linuxIPv4 {
		width = 4
	}
	found := ends{local: endpoint(record[8:][:width], record[4:]), remote: endpoint(record[24:][:width], record[6:])}
	// Where there is no such connection, Linux answers with whatever listens on its port. A socket that
	// its program has closed has no inode, and may be reported as root's.
	if inode := host.Uint32(record[68:]); found != socket || inode == 0 {
		return 0, errNoOwner
	}
	return host.Uint32(record[64:]), nil
}

// windowsOwner finds a socket in a MIB_TCPTABLE_OWNER_MODULE. The time is a FILETIME, or 0 under Wine.
func windowsOwner(table []byte, socket ends) (pid uint32, opened uint64, err error) {
	const header, rowSize = 8, 160
	if len(table) < header {
		return 0, 0, errNoOwner
	}
	rows := table[header:]
	count := min(uint64(host.Uint32(table)), uint64(len(rows)/rowSize))
	for row := range slices.Chunk(rows[:count*rowSize], rowSize) {
		found := ends{local: endpoint(row[4:8], row[8:]), remote: endpoint(row[12:16], row[16:])}
		if owner := host.Uint32(row[20:]); found == socket && owner != 0 {
			return owner, host.Uint64(row[24:]), nil
		}
	}
	return 0, 0, errNoOwner
}

// darwinSockets returns the descriptors of the sockets in an array of proc_fdinfo (sys/proc_info.h).
func darwinSockets(list []byte) (descriptors []int32) {
	const size, socketType = 8, 2
	for entry := range slices.Chunk(list, size) {
		if len(entry) == size && host.Uint32(entry[4:]) == socketType {
			descriptors = append(descriptors, int32(host.Uint32(entry)))
		}
	}
	return descriptors
}

// darwinEnds reads a socket_fdinfo. They are zero unless the socket is TCP and talks IPv4.
func darwinEnds(info []byte) ends {
	const kindAt, tcpKind, inSockinfoAt, inSockinfoSize, talksIPv4 = 256, 2, 264, 80, 1
	if len(info) < inSockinfoAt+inSockinfoSize || host.Uint32(info[kindAt:]) != tcpKind {
		return ends{}
	}
	in := info[inSockinfoAt:]
	if in[24]&talksIPv4 == 0 {
		return ends{}
	}
	return ends{local: endpoint(in[60:64], in[4:]), remote: endpoint(in[44:48], in[0:])}
}
