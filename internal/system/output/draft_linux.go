package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// createNameless returns nil if the file system has no such files, or if giveName could not work.
func createNameless(folder string, mode fs.FileMode) *os.File {
	file, err := os.OpenFile(folder, os.O_RDWR|unix.O_TMPFILE, mode)
	if err != nil {
		return nil
	}
	if _, err := os.Stat(pathInProc(file)); err != nil {
		_ = file.Close()
		return nil
	}
	return file
}

func pathInProc(file *os.File) string { return fmt.Sprintf("/proc/self/fd/%d", file.Fd()) }

func giveName(file *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, pathInProc(file), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}

// mustStay reports whether something would be lost with the file at path if another took
// its name: the handle of a process that has it open, or its access control list.
func mustStay(path string, info fs.FileInfo) bool {
	if size, _ := unix.Getxattr(path, "system.posix_acl_access", nil); size > 0 {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	// The kernel grants this lease only on a file that nobody else has open. Closing ends it.
	// NFS refuses it for other reasons too, so a refusal proves nothing.
	_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_WRLCK)
	return err != nil && (seemsHeld(info) || isOpenElsewhere(file))
}

// isOpenElsewhere looks for another descriptor of file among the processes in sight.
// It compares names, since a stat could hang on some other file's dead server.
func isOpenElsewhere(file *os.File) bool {
	name, err := os.Readlink(pathInProc(file))
	if err != nil {
		return false
	}
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	count := 0
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); target == name {
			count++
		}
	}
	return count > 1
}

// checkRoom fails if the file cannot grow to size.
func checkRoom(file *os.File, size int64) error {
	if err := unix.Fallocate(int(file.Fd()), unix.FALLOC_FL_KEEP_SIZE, 0, size); errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) {
		return err
	}
	return nil
}
