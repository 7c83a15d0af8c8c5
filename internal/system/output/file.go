package output

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
)

// File is an output, compressed as its extension says. A pipe or a device gets what is
// written as it comes. Anything else gets it from a draft, on Commit.
type File struct {
	// path is as the user has given it, and target is where its links lead.
	path, target string
	content      Content
	// old is the file that was at target when the output was opened, or nil.
	old fs.FileInfo
	// At most one of these is set. descriptor is a regular file that the caller has opened.
	stream     *Stream
	descriptor *os.File

	// These belong to the goroutine that writes.
	compressor io.WriteCloser
	buffer     *bufio.Writer
	finished   bool
	err        error

	// mutex guards these, since Discard may come at any time.
	mutex     sync.Mutex
	draft     *draft
	discarded bool
}

// KeptError says that an output is whole, but under another name than was asked for.
type KeptError struct {
	cause error
	path  string
}

func (e *KeptError) Error() string { return fmt.Sprintf("%v; it is kept as %s", e.cause, e.path) }

// IsStream reports whether writing may wait for a reader.
func (f *File) IsStream() bool { return f.stream != nil }

// Write keeps its first error, for later calls and for Commit.
func (f *File) Write(p []byte) (int, error) {
	f.begin()
	if f.err == nil {
		_, f.err = f.compressor.Write(p)
	}
	if f.err == nil && f.stream != nil {
		f.err = f.buffer.Flush()
	}
	if f.err != nil {
		return 0, f.failure(f.err)
	}
	return len(p), nil
}

func (f *File) begin() {
	if f.buffer != nil || f.err != nil {
		return
	}
	var to io.Writer = f.stream
	if f.stream == nil {
		f.err = f.setDraft(f.startDraft)
		if f.err != nil {
			return
		}
		to = f.draft.file
	}
	f.buffer = bufio.NewWriterSize(to, 1<<16)
	f.compressor, f.err = cnf.Compress(f.buffer, filepath.Ext(f.path))
}

func (f *File) setDraft(start func() (*draft, error)) (err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.discarded {
		return fs.ErrClosed
	}
	f.draft, err = start()
	return err
}

// startDraft lets others read the draft only if they could read any new file in its place.
func (f *File) startDraft() (*draft, error) {
	mode := fs.FileMode(0o666)
	if f.old != nil || f.descriptor != nil {
		mode = 0o600
	}
	d, err := newDraft(f.target, mode)
	if err != nil {
		if elsewhere, errElsewhere := newDraft(inTempFolder(f.path), 0o600); errElsewhere == nil {
			return elsewhere, nil
		}
	}
	return d, err
}

// Adopt gives the output the bytes of the file at source without a copy, and reports
// whether the file system could. Nothing may be written before or afterwards.
func (f *File) Adopt(source string) bool {
	f.finished = f.stream == nil && f.setDraft(func() (*draft, error) { return linkDraft(source, f.target) }) == nil
	return f.finished
}

// finish writes out what is buffered, and makes a draft durable.
func (f *File) finish() error {
	if !f.finished {
		f.finished = true
		f.err = f.flush()
	}
	return f.failure(f.err)
}

func (f *File) flush() error {
	f.begin()
	if f.err != nil {
		return f.err
	}
	if err := cmp.Or(f.compressor.Close(), f.buffer.Flush()); err != nil {
		return err
	}
	if f.stream != nil {
		return f.stream.awaitReader()
	}
	return syncFile(f.draft.file)
}

// Commit ends the output. An output that is whole but cannot have its name gets another, with a *KeptError.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.finish(); err != nil || f.stream != nil {
		return err
	}
	err := f.place()
	if err == nil {
		return nil
	}
	if path, ok := f.draft.keep(f.target); ok {
		return &KeptError{f.failure(err), path}
	}
	return f.failure(err)
}

// place renames the draft to the target. If that would lose something of the old file, it copies the draft into that file.
func (f *File) place() (err error) {
	if f.descriptor != nil {
		return f.draft.copyTo(f.descriptor)
	}
	// The links and the file at the path may have changed since it was opened.
	f.target, err = Follow(f.path)
	if err != nil {
		return err
	}
	old, err := os.Lstat(f.target)
	if err != nil {
		if f.old != nil {
			f.draft.takeRights(f.old)
		}
		return f.draft.rename(f.target)
	}
	if os.SameFile(old, identifyOpen(f.draft.file).file) { // Adopt has linked the draft to the target itself.
		return nil
	}
	if err := f.mayReplace(old); err != nil {
		return err
	}
	if !mustStay(f.target, old) && f.draft.takeRights(old) && f.draft.rename(f.target) == nil {
		return nil
	}
	return f.draft.overwrite(f.target)
}

// Fill commits what fill writes, unless that fails.
func (f *File) Fill(fill func(io.Writer) error) error {
	if err := fill(f); err != nil {
		f.Discard()
		return err
	}
	return f.Commit()
}

// RemoveOld removes the file that the output would replace, so that it is not taken for the result of this run.
func (f *File) RemoveOld() {
	switch {
	case f.old == nil || f.stream != nil || f.descriptor != nil:
	case !isUnchanged(f.target, f.old): // Somebody else has written it meanwhile.
	case mustStay(f.target, f.old):
		_ = os.Truncate(f.target, 0)
	default:
		_ = os.Remove(f.target)
	}
}

func isUnchanged(path string, old fs.FileInfo) bool {
	now, err := os.Lstat(path)
	return err == nil && os.SameFile(old, now) && old.Size() == now.Size() && old.ModTime().Equal(now.ModTime())
}

// Release ends an output that gets no content. It waits for the reader of a named
// pipe, who would wait for ever if it came after the process has ended.
func (f *File) Release() {
	if f.stream != nil {
		_ = f.stream.awaitReader()
	}
	f.Discard()
}

// Discard drops the output, unless it is committed.
func (f *File) Discard() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.discarded {
		return
	}
	f.discarded = true
	if f.draft != nil {
		f.draft.discard()
	}
	if f.descriptor != nil {
		_ = f.descriptor.Close()
	}
	if f.stream != nil && f.stream != Stdout {
		f.stream.close()
	}
}
