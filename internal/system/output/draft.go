package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// draft holds an output until it is whole.
type draft struct {
	file *os.File
	// path is the temporary name. It is empty for a nameless draft, and after the rename.
	path string
}

// newDraft starts a draft beside target. Where the system can, it has no name, so that not even SIGKILL leaves it behind.
func newDraft(target string, mode fs.FileMode) (*draft, error) {
	if file := createNameless(folderOf(target), mode); file != nil {
		return &draft{file: file}, nil
	}
	path := nameBeside(target, "part")
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &draft{file, path}, nil
}

// linkDraft makes a draft beside target that is a hard link to source.
func linkDraft(source, target string) (*draft, error) {
	path := nameBeside(target, "part")
	if err := os.Link(source, path); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		_ = os.Remove(path)
		return nil, err
	}
	return &draft{file, path}, nil
}

func nameBeside(target, extension string) string {
	const longest = 200 // Most file systems take names of 255 bytes.
	name := filepath.Base(target)
	name = strings.ToValidUTF8(name[:min(len(name), longest)], "")
	return fmt.Sprintf("%s%s.%08x.%s", folderOf(target), name, rand.Uint32(), extension)
}

func inTempFolder(path string) string { return filepath.Join(os.TempDir(), filepath.Base(path)) }

// takeRights gives the draft the owner and the mode of old, and reports whether it could.
func (d *draft) takeRights(old fs.FileInfo) bool {
	return cmp.Or(takeOwner(d.file, old), d.file.Chmod(old.Mode().Perm())) == nil
}

func (d *draft) rename(target string) error {
	if d.path == "" {
		path := nameBeside(target, "part")
		if err := giveName(d.file, path); err != nil {
			return err
		}
		d.path = path
	}
	if runtime.GOOS == "windows" { // Windows cannot rename an open file.
		_ = d.file.Close()
	}
	if err := os.Rename(d.path, target); err != nil {
		if runtime.GOOS == "windows" {
			d.file, _ = os.Open(d.path) // A nil file fails each use.
		}
		return err
	}
	d.path = ""
	SyncFolder(folderOf(target))
	return nil
}

func (d *draft) copyTo(file *os.File) error {
	if _, err := d.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if _, err := io.Copy(file, d.file); err != nil {
		return err
	}
	return syncFile(file)
}

// overwrite copies the draft into the file at path. A failure leaves that as it was, or else empty.
func (d *draft) overwrite(path string) error {
	info, err := d.file.Stat()
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := checkRoom(file, info.Size()); err != nil {
		return err
	}
	err = file.Truncate(0)
	if err == nil {
		err = d.copyTo(file)
	}
	if err != nil {
		_ = file.Truncate(0)
	}
	return err
}

// keep saves the draft under a new name: beside target, or else among the temporary files.
func (d *draft) keep(target string) (path string, ok bool) {
	for _, near := range []string{target, inTempFolder(target)} {
		path = nameBeside(near, "kept")
		if d.rename(path) == nil {
			return path, true
		}
		if second, err := newDraft(near, 0o600); err == nil {
			ok = d.copyTo(second.file) == nil && second.rename(path) == nil
			second.discard()
			if ok {
				return path, true
			}
		}
	}
	return "", false
}

func (d *draft) discard() {
	_ = d.file.Close()
	if d.path != "" {
		_ = os.Remove(d.path)
	}
}

// syncFile does not mind a file system that cannot sync.
func syncFile(file *os.File) error {
	if err := file.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// seemsHeld guesses whether a caller has a file open, where the system does not tell. A caller that passes an open temporary file has just created it, so it is empty.
func seemsHeld(info fs.FileInfo) bool { return info.Size() == 0 }
