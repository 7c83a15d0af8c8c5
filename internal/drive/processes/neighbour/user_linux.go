package neighbour

import (
	"net"
	"os"

	"golang.org/x/sys/unix"
)

const supported = true

// SameUser reports whether the other end is a process of this user.
func SameUser(conn *net.UnixConn) (same bool) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
			same = err == nil && int(peer.Uid) == os.Getuid()
		})
	}
	return same
}
