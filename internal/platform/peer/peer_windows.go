package peer

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var getExtendedTCPTable = windows.NewLazySystemDLL("iphlpapi.dll").NewProc("GetExtendedTcpTable")

func checkOwner(socket ends) error {
	table, err := connections()
	if err != nil {
		return err
	}
	pid, opened, err := windowsOwner(table, socket)
	if err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_QUERY_LIMITED_INFORMATION, false, pid)
	if err != nil {
		return os.NewSyscallError("OpenProcess", err)
	}
	defer windows.CloseHandle(process)

	var started, unused windows.Filetime
	if err := windows.GetProcessTimes(process, &started, &unused, &unused, &unused); err != nil {
		return os.NewSyscallError("GetProcessTimes", err)
	}
	// A socket can outlive the process that opened it, and a later process can have the same ID.
	if opened != 0 && opened < uint64(started.HighDateTime)<<32|uint64(started.LowDateTime) {
		return errNoOwner
	}
	return checkUser(process)
}

func connections() ([]byte, error) {
	const ownerModuleConnections = 7
	if err := getExtendedTCPTable.Find(); err != nil {
		return nil, err
	}
	for size := uint32(32 << 10); ; size += size / 4 { // the table may grow before the next call
		table := make([]byte, size)
		status, _, _ := getExtendedTCPTable.Call(
			uintptr(unsafe.Pointer(&table[0])), uintptr(unsafe.Pointer(&size)), 0, windows.AF_INET, ownerModuleConnections, 0)
		switch err := windows.Errno(status); err {
		case windows.ERROR_SUCCESS:
			return table, nil
		case windows.ERROR_INSUFFICIENT_BUFFER:
		default:
			return nil, os.NewSyscallError("GetExtendedTcpTable", err)
		}
	}
}

func checkUser(process windows.Handle) error {
	var token windows.Token
	if err := windows.OpenProcessToken(process, windows.TOKEN_QUERY, &token); err != nil {
		return os.NewSyscallError("OpenProcessToken", err)
	}
	defer token.Close()
	theirs, err := token.GetTokenUser()
	if err != nil {
		return os.NewSyscallError("GetTokenInformation", err)
	}
	ours, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return os.NewSyscallError("GetTokenInformation", err)
	}
	if !theirs.User.Sid.Equals(ours.User.Sid) {
		return ErrOtherUser
	}
	return nil
}
