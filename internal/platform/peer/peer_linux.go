package peer

import (
	"os"

	"golang.org/x/sys/unix"
)

// checkOwner asks for the one socket, as ss does. Reading /proc/net/tcp would take milliseconds.
func checkOwner(socket ends) error {
	kernel, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, unix.NETLINK_SOCK_DIAG)
	if err != nil {
		return os.NewSyscallError("sock_diag", err)
	}
	defer unix.Close(kernel)
	if err := unix.Sendto(kernel, linuxQuestion(socket), 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
		return os.NewSyscallError("sock_diag", err)
	}
	answer := make([]byte, 1<<10)
	n, _, err := unix.Recvfrom(kernel, answer, unix.MSG_DONTWAIT) // the kernel answers while it is asked
	if err != nil {
		return os.NewSyscallError("sock_diag", err)
	}
	uid, err := linuxOwner(answer[:n], socket)
	if err == nil && int(uid) != os.Geteuid() {
		return ErrOtherUser
	}
	return err
}
