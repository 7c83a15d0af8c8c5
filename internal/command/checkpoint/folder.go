package checkpoint

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/system/lock"
	"github.com/lasolve/lasolve/internal/system/output"
)

// The folder may hold other files too. There is a checkpoint exactly if the state is there.
const (
	stateName = "lasolve.state"
	baseName  = "lasolve.base"
	proofName = "lasolve.proof"
	lockName  = "lasolve.lock"
	partName  = "lasolve.part"
	// A stream has only this file and the lock.
	answersName = "lasolve.answers"
	// An optimisation has only this file and the lock.
	optimumName = "lasolve.optimum"
)

var names = []string{stateName, baseName, proofName, optimumName, partName, lockName}

// Files returns the paths that a checkpoint in folder may write.
func Files(folder string) (paths []string) {
	for _, name := range append(names, answersName) {
		paths = append(paths, filepath.Join(folder, name))
	}
	return paths
}

var errLocked = errors.New("the file is locked")

// Folder is the place of a checkpoint, locked until it is closed or the process ends.
type Folder struct {
	path    string
	lock    *os.File
	base    extent
	journal *Journal
}

// Open locks the folder at path, which it makes if need be.
func Open(path string) (*Folder, error) {
	f := &Folder{path: path}
	err := os.MkdirAll(path, 0o777)
	for err == nil && f.lock == nil {
		err = f.tryLock()
	}
	switch {
	case errors.Is(err, errLocked):
		return nil, fmt.Errorf("the checkpoint in %s is in use by another lasolve; wait for that one, or choose another folder. "+
			"If none runs, the file system has kept a stale lock: remove %s", path, f.file(lockName))
	case err != nil:
		return nil, fmt.Errorf("cannot keep a checkpoint in %s: %w", path, err)
	}
	return f, nil
}

// tryLock gets no lock, and no error, if the last holder has removed the file meanwhile.
func (f *Folder) tryLock() error {
	file, err := os.OpenFile(f.file(lockName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if !lock.Take(file) {
		err = errLocked
	} else {
		held, errHeld := file.Stat()
		named, errNamed := os.Stat(file.Name())
		if cmp.Or(errHeld, errNamed) == nil && os.SameFile(held, named) {
			f.lock = file
			return nil
		}
		if !errors.Is(errNamed, fs.ErrNotExist) {
			err = cmp.Or(errHeld, errNamed)
		}
	}
	_ = file.Close()
	return err
}

func (f *Folder) file(name string) string { return filepath.Join(f.path, name) }

// Load returns the checkpoint of input, or nil if the folder has none. It changes nothing.
func (f *Folder) Load(input *cnf.Formula) (*engine.Base, *State, error) {
	data, err := os.ReadFile(f.file(stateName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, f.refuseIfThere(optimumName)
	} else if err != nil {
		return nil, nil, fmt.Errorf("reading the checkpoint: %w", err)
	}
	// The state comes first, since its version also speaks for the other files.
	state, err := Decode(data, cnf.MaxVars)
	if err != nil {
		return nil, nil, f.refusal(stateName, err)
	}
	stored, err := f.loadBase(state.base)
	if err != nil {
		return nil, nil, f.refusal(baseName, err)
	}
	if !stored.MadeFrom(input) {
		return nil, nil, f.ofAnotherFormula()
	}
	state, err = Decode(data, stored.Base().Formula.Vars)
	if err != nil {
		return nil, nil, f.refusal(stateName, err)
	}
	if state.HasProof() {
		if err := f.verify(proofName, state.proof, io.Discard); err != nil {
			return nil, nil, f.refusal(proofName, err)
		}
	}
	f.base = state.base
	return stored.Base(), state, nil
}

func (f *Folder) ofAnotherFormula() error {
	return fmt.Errorf("the checkpoint in %s is of another formula; choose another folder, or remove it to start afresh", f.path)
}

// refuseIfThere keeps a run from removing, at its end, the checkpoint of another kind of question.
func (f *Folder) refuseIfThere(name string) error {
	if _, err := os.Lstat(f.file(name)); err == nil {
		return f.ofAnotherFormula()
	}
	return nil
}

func (f *Folder) refusal(name string, cause error) error {
	return fmt.Errorf("cannot resume from the checkpoint: %s %w; restore the folder from a copy, or remove it to start afresh", f.file(name), cause)
}

func (f *Folder) loadBase(want extent) (*engine.Map, error) {
	var data bytes.Buffer
	if err := f.verify(baseName, want, &data); err != nil {
		return nil, err
	}
	stored, err := engine.ReadMap(&data)
	if err != nil {
		return nil, fmt.Errorf("is of no use: %w", err)
	}
	return stored, nil
}

// verify copies the part of a file that a state rests on.
func (f *Folder) verify(name string, want extent, to io.Writer) error {
	file, err := os.Open(f.file(name))
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("is missing, so the checkpoint is damaged")
	}
	found := tally{out: to}
	if err == nil {
		_, err = io.Copy(&found, io.LimitReader(file, want.size))
		_ = file.Close()
	}
	switch {
	case err != nil:
		return fmt.Errorf("cannot be read: %w", err)
	case found.size < want.size:
		return fmt.Errorf("is damaged: it is cut short at %d of %d bytes", found.size, want.size)
	case found.extent != want:
		return errors.New("is damaged: its checksum is wrong")
	}
	return nil
}

// SaveBase begins a new checkpoint, which counts from the first Save on.
func (f *Folder) SaveBase(input *cnf.Formula, base *engine.Base) error {
	return f.replace(baseName, func(w io.Writer) error {
		written := tally{out: w}
		_, err := engine.NewMap(input, base).WriteTo(&written)
		f.base = written.extent
		return err
	})
}

// Save makes the proof durable as far as it goes, and then replaces the state.
func (f *Folder) Save(state State) error {
	state.base, state.proofForm, state.proof = f.base, noProof, extent{}
	if j := f.journal; j != nil {
		if err := j.sync(); err != nil {
			return err
		}
		state.proofForm, state.proof = j.form, j.written.extent
	}
	err := f.replace(stateName, func(w io.Writer) error {
		_, err := w.Write(state.Encode())
		return err
	})
	if err == nil && f.journal != nil {
		f.journal.saved = state.proof
	}
	return err
}

// replace always goes through one temporary name, so kills leave nothing to pile up.
func (f *Folder) replace(name string, fill func(io.Writer) error) error {
	_ = os.Remove(f.file(partName)) // A leftover may be a link to another file.
	part, err := os.OpenFile(f.file(partName), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = cmp.Or(fill(part), part.Sync(), part.Close())
	if err == nil {
		err = os.Rename(part.Name(), f.file(name))
	}
	if err != nil {
		_ = os.Remove(part.Name())
		return err
	}
	output.SyncFolder(f.path)
	return nil
}

// Close releases the folder.
func (f *Folder) Close() {
	if f.journal != nil {
		_ = f.journal.file.Close()
	}
	_ = f.lock.Close()
}

// Remove deletes the checkpoint, and closes the folder, which stays.
func (f *Folder) Remove() error {
	// Without its state, whatever else a kill leaves is no checkpoint.
	if err := os.Remove(f.file(stateName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var open []string
	for _, name := range names {
		if err := os.Remove(f.file(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			open = append(open, name)
		}
	}
	f.Close()
	// Windows removes only files that nobody has open.
	var err error
	for _, name := range open {
		err = errors.Join(err, os.Remove(f.file(name)))
	}
	return err
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// tally measures what passes through it.
type tally struct {
	out io.Writer
	extent
}

func (t *tally) Write(data []byte) (int, error) {
	n, err := t.out.Write(data)
	t.size, t.sum = t.size+int64(n), crc32.Update(t.sum, castagnoli, data[:n])
	return n, err
}
