package lock

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// Take locks file until it is closed or the process ends, and returns false only if another holds the lock.
func Take(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{})
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
