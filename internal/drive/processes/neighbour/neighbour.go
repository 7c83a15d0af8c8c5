// Package neighbour lets a user's joiners on one machine find each other. Under mpirun or srun there is one for each core.
package neighbour

import (
	"fmt"
	"io"
	"net"
	"os"
	"time"
)

// Address returns the socket with that name. It is abstract, so a crash leaves nothing behind.
func Address(name string) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprintf("@lasolve-%d-%s", os.Getuid(), name)}
}

// Listener answers under a name that only one process can hold.
type Listener struct{ socket *net.UnixListener }

// Listen returns nil if another process holds the name. Where processes cannot find each other, each gets it.
func Listen(name string) *Listener {
	if !supported {
		return &Listener{}
	}
	listener, err := net.ListenUnix("unix", Address(name))
	if err != nil {
		return nil
	}
	return &Listener{listener}
}

// Serve answers each process of this user that connects, until Close.
func (l *Listener) Serve(answer func(*net.UnixConn)) {
	for l.socket != nil {
		conn, err := l.socket.AcceptUnix()
		if err != nil {
			return
		}
		if SameUser(conn) {
			answer(conn)
		}
		_ = conn.Close()
	}
}

// Close leaves the name to another.
func (l *Listener) Close() {
	if l.socket != nil {
		_ = l.socket.Close()
	}
}

// Ask returns the short answer of the neighbour that holds a name, or nil.
func Ask(name string) []byte {
	const longest = 1 << 10
	conn, err := net.DialUnix("unix", nil, Address(name))
	if err != nil {
		return nil
	}
	defer conn.Close()
	if !SameUser(conn) || conn.SetDeadline(time.Now().Add(time.Second)) != nil {
		return nil
	}
	answer, _ := io.ReadAll(io.LimitReader(conn, longest))
	return answer
}
