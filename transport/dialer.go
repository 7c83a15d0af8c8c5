package transport

import (
	"errors"
	"net"
	"os"

	"github.com/nats-io/nats.go"
)

// keepCloseReason must follow the option that sets the timeout.
func keepCloseReason(o *nats.Options) error {
	o.CustomDialer = closeReasonDialer{net.Dialer{Timeout: o.Timeout}}
	return nil
}

type closeReasonDialer struct{ plain net.Dialer }

func (d closeReasonDialer) Dial(network, address string) (net.Conn, error) {
	conn, err := d.plain.Dial(network, address)
	if err != nil {
		return nil, err
	}
	return closeReasonConn{conn}, nil
}

// closeReasonConn leaves it to the reader to find that the server has closed the connection. A server
// says why just before it closes, and nats.go drops that unread if a write fails first.
type closeReasonConn struct{ net.Conn }

func (c closeReasonConn) Write(p []byte) (int, error) {
	written, err := c.Conn.Write(p)
	if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, net.ErrClosed) {
		return written, err
	}
	return len(p), nil
}
