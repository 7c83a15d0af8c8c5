// Package atomicfile writes files that never stand half-written under their final name.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// File is an output that takes its name on Commit.
type File struct {
	*os.File
	final string // empty for a pipe or a device, which is written directly
}

// Create opens a temporary file beside path, or path itself if that is a pipe or a device.
func Create(path string) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		direct, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		return &File{File: direct}, nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary, err := os.OpenFile(fmt.Sprintf("%s.%08x.part", path, rand.Uint32()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot write %s: %w", path, cause.Err)
	}
	return &File{File: temporary, final: path}, err
}

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	err := f.Close()
	if err == nil && f.final != "" {
		err = os.Rename(f.Name(), f.final)
	}
	f.Discard()
	return err
}

// CommitDurably is Commit, and returns only once the file would outlast a power cut.
func (f *File) CommitDurably() error {
	if f.final == "" {
		return f.Commit()
	}
	if err := f.Sync(); err != nil {
		f.Discard()
		return err
	}
	err := f.Commit()
	SyncFolder(filepath.Dir(f.final))
	return err
}

// SyncFolder makes the names in a folder durable, on the systems that have a way to ask for that.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Adopt gives the file the content of the one at source without a copy, and
// reports whether the file system could. Nothing may be written afterwards.
func (f *File) Adopt(source string) bool {
	link := f.Name() + ".link"
	if f.final == "" || os.Link(source, link) != nil {
		return false
	}
	if os.Rename(link, f.Name()) != nil {
		_ = os.Remove(link)
		return false
	}
	return true
}

// Discard removes the file, unless it is committed.
func (f *File) Discard() {
	_ = f.Close()
	if f.final != "" {
		_ = os.Remove(f.Name())
	}
}

// Write makes the file at path from what fill writes, or leaves path as it was.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	if err := fill(f); err != nil {
		f.Discard()
		return err
	}
	return f.Commit()
}
