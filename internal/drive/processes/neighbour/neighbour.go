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

// Post is a name that one process holds, and answers under.
type Post struct{ listener *net.UnixListener }

// Take returns nil if another process has the post. Where processes cannot find each other, each gets it.
func Take(name string) *Post {
	if !supported {
		return &Post{}
	}
	listener, err := net.ListenUnix("unix", Address(name))
	if err != nil {
		return nil
	}
	return &Post{listener}
}

// Serve gives each neighbour that asks a short answer, until Close.
func (p *Post) Serve(answer []byte) {
	for p.listener != nil {
		conn, err := p.listener.AcceptUnix()
		if err != nil {
			return
		}
		if SameUser(conn) {
			_, _ = conn.Write(answer) // The neighbour does without.
		}
		_ = conn.Close()
	}
}

// Close leaves the post to another.
func (p *Post) Close() {
	if p.listener != nil {
		_ = p.listener.Close()
	}
}

// Ask returns the answer of the neighbour that has a post, or nil.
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
