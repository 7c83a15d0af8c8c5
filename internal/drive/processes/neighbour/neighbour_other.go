//go:build !linux

// Package neighbour needs Linux's abstract sockets. Elsewhere each joiner acts as if it were alone on its machine.
package neighbour

import (
	"context"
	"errors"
	"os"
	"time"
)

// Listener is never asked.
type Listener struct{}

// Listen gives every process the name.
func Listen(string) *Listener { return &Listener{} }

// Serve does nothing.
func (*Listener) Serve([]byte, *os.File) {}

// Close does nothing.
func (*Listener) Close() {}

// Ask finds nobody.
func Ask(context.Context, string, time.Duration) ([]byte, *os.File, error) {
	return nil, nil, errors.ErrUnsupported
}
