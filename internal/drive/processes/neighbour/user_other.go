//go:build !linux

package neighbour

import "net"

// Only Linux has abstract sockets.
const supported = false

// SameUser cannot tell here.
func SameUser(*net.UnixConn) bool { return false }
