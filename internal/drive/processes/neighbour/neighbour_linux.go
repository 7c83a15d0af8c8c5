// Package neighbour lets a user's joiners on one machine find each other. Under mpirun or srun there is one for each core.
package neighbour

import (
	"context"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// address returns the socket with that name. It is abstract, so a crash leaves nothing behind.
func address(name string) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprintf("@lasolve-%d-%s", os.Getuid(), name)}
}

// Listener answers under a name that only one process can hold.
type Listener struct{ socket *net.UnixListener }

// Listen returns nil if another process holds the name.
func Listen(name string) *Listener {
	socket, err := net.ListenUnix("unix", address(name))
	if err != nil {
		return nil
	}
	return &Listener{socket}
}

// Serve sends a short answer, and the file unless it is nil, to each process of this user that connects, until Close.
func (l *Listener) Serve(answer []byte, file *os.File) {
	for {
		conn, err := l.socket.AcceptUnix()
		if err != nil {
			return
		}
		// After a failure the other process does without the answer.
		switch {
		case !sameUser(conn):
		case file == nil:
			_, _ = conn.Write(answer)
		default:
			withDescriptor(file, func(fd int) { _, _, _ = conn.WriteMsgUnix(answer, unix.UnixRights(fd), nil) })
		}
		_ = conn.Close()
	}
}

// Close leaves the name to another.
func (l *Listener) Close() { _ = l.socket.Close() }

// Ask returns what the process that holds a name serves, if that process is this user's.
func Ask(ctx context.Context, name string, timeout time.Duration) (answer []byte, file *os.File, err error) {
	conn, err := net.DialUnix("unix", nil, address(name))
	if err != nil {
		return nil, nil, err
	}
	defer conn.Close()
	if !sameUser(conn) {
		return nil, nil, os.ErrPermission
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })
	answer, control := make([]byte, 1<<10), make([]byte, unix.CmsgSpace(4))
	size, controlSize, _, _, err := conn.ReadMsgUnix(answer, control)
	if err != nil {
		return nil, nil, err
	}
	if messages, _ := unix.ParseSocketControlMessage(control[:controlSize]); len(messages) > 0 {
		if descriptors, _ := unix.ParseUnixRights(&messages[0]); len(descriptors) > 0 {
			file = os.NewFile(uintptr(descriptors[0]), name)
		}
	}
	return answer[:size], file, nil
}

func sameUser(conn *net.UnixConn) (same bool) {
	withDescriptor(conn, func(fd int) {
		peer, err := unix.GetsockoptUcred(fd, unix.SOL_SOCKET, unix.SO_PEERCRED)
		same = err == nil && int(peer.Uid) == os.Getuid()
	})
	return same
}

// withDescriptor calls use unless the file is closed, and keeps it open meanwhile.
func withDescriptor(file syscall.Conn, use func(fd int)) {
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { use(int(fd)) })
	}
}
