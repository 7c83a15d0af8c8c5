package basefile

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lasolve/lasolve/internal/drive/processes/neighbour"
)

// Under mpirun or srun a machine has a joiner for each core. The first to bind a
// socket named after the base fetches it, and hands the file to the same user's
// other processes.

// Obtain returns the base with that hash and size, from a process on this machine or else as fetch writes it.
func Obtain(ctx context.Context, hash []byte, size int64, fetch func(io.Writer) error) (*Base, error) {
	name := fmt.Sprintf("%.32x", hash)
	const tries = 3
	for try := 0; try < tries && ctx.Err() == nil; try++ {
		if listener := neighbour.Listen(name); listener != nil {
			return fetchAndLend(listener, fetch)
		}
		file, err := borrow(ctx, neighbour.Address(name), size)
		if file != nil {
			b := &Base{file: file, size: size, sealed: make(chan struct{})}
			close(b.sealed)
			return b, nil
		} else if os.IsTimeout(err) {
			break
		}
		time.Sleep(10 * time.Millisecond) // The other may be between binding and listening.
	}
	return fetched(fetch)
}

func fetchAndLend(listener *neighbour.Listener, fetch func(io.Writer) error) (*Base, error) {
	b, err := fetched(fetch)
	if err != nil || b.file == nil {
		listener.Close()
		return b, err
	}
	b.lender = listener
	go listener.Serve(func(conn *net.UnixConn) {
		if file, err := b.file.SyscallConn(); err == nil {
			// After a failure the borrower fetches for itself.
			_ = file.Control(func(fd uintptr) { _, _, _ = conn.WriteMsgUnix([]byte{0}, unix.UnixRights(int(fd)), nil) })
		}
	})
	return b, nil
}

func borrow(ctx context.Context, address *net.UnixAddr, size int64) (*os.File, error) {
	conn, err := net.DialUnix("unix", nil, address)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	if !neighbour.SameUser(conn) {
		return nil, os.ErrPermission
	}
	// A lender that takes longer than this, at 10 MB a second, may be frozen.
	if err := conn.SetDeadline(time.Now().Add(10*time.Second + time.Duration(size)*100*time.Nanosecond)); err != nil {
		return nil, err
	}
	control := make([]byte, unix.CmsgSpace(4))
	_, length, _, _, err := conn.ReadMsgUnix(make([]byte, 1), control)
	if err != nil {
		return nil, err
	}
	messages, err := unix.ParseSocketControlMessage(control[:length])
	if len(messages) == 0 {
		return nil, err
	}
	descriptors, err := unix.ParseUnixRights(&messages[0])
	if len(descriptors) == 0 {
		return nil, err
	}
	return os.NewFile(uintptr(descriptors[0]), "base"), nil
}
