package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lasolve/lasolve/engine/cnf"
)

// open finds out what path leads to, and whether it can be written.
func open(path string, content Content) (*File, error) {
	f := &File{path: path, content: content}
	if path == "-" {
		f.path, f.stream = "standard output", Stdout
		return f, nil
	}
	_, err := cnf.Compress(io.Discard, filepath.Ext(path))
	if err == nil {
		err = f.locate()
	}
	if err != nil {
		return nil, f.failure(err)
	}
	return f, nil
}

func (f *File) locate() (err error) {
	f.target, err = Follow(f.path)
	if err != nil {
		return err
	}
	if number, ok := descriptorAt(f.target); ok && number != foreign {
		return f.useDescriptor(number)
	} else if ok && identify(f.target).isRegular() {
		f.descriptor, err = os.OpenFile(f.target, os.O_WRONLY|os.O_APPEND, 0)
		return err
	}
	f.old, err = os.Stat(f.target)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return f.tryFolder()
	case err != nil:
		return err
	case f.old.IsDir():
		return errors.New("it is a folder; name a file in it")
	case !f.old.Mode().IsRegular():
		f.stream, err = openStream(f.target, f.old)
		return err
	// The log that a standard stream goes to is added to, and not replaced.
	case os.SameFile(f.old, identifyOpen(os.Stderr).file):
		return f.useDescriptor(2)
	case os.SameFile(f.old, identifyOpen(os.Stdout).file):
		return f.useDescriptor(1)
	}
	return f.mayReplace(f.old)
}

func (f *File) useDescriptor(number int) error {
	file, err := inherited(number)
	if err != nil {
		return err
	}
	id := identifyOpen(file)
	switch {
	case id.isRegular():
		f.descriptor = file
		// The draft goes beside the file, if that has a name, since that disk has to hold the output anyway.
		if name, err := filepath.EvalSymlinks(f.target); err == nil {
			f.target = name
		}
	case number == 1:
		f.stream = Stdout
		return file.Close()
	default:
		f.stream = newStream(file)
	}
	return nil
}

// mayReplace looks at the mode itself, since the system lets root write a read-only file.
func (f *File) mayReplace(old fs.FileInfo) error {
	switch {
	case !old.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only; choose another name, or make it writable")
	case f.content != Formula && old.Size() > 0 && holdsFormula(f.target):
		return errors.New("that would overwrite a formula; choose another name, or remove it first")
	}
	file, err := os.OpenFile(f.target, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

func (f *File) tryFolder() error {
	d, err := newDraft(f.target, 0o600)
	if err == nil {
		d.discard()
	}
	return err
}

// failure names the output as the user has, and not by the name of its draft.
func (f *File) failure(err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}
