//go:build unix

// Package lock keeps two processes from using one file.
package lock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// Take locks file until it is closed or the process ends, and returns false only if another holds the lock.
// Cluster file systems without locks answer with all sorts of errors, and go unguarded.
func Take(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
