package checkpoint

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/system/output"
)

// Journal is a proof that grows over many runs: binary DRAT, plain or in zstd
// frames that end at each save. Whatever form the user wants is made from it at the end.
type Journal struct {
	form    proofForm
	file    *os.File
	written tally
	// steps is nil between a save and the next step.
	steps *proof.Writer
	// saved is what the folder's state rests on.
	saved extent
	err   error

	// flushed has the outcome of the last flush in the background, unless one is under way.
	flushed   chan error
	unflushed int
}

// BeginProof starts the journal of a new checkpoint, for a proof that is wanted in the given form.
func (f *Folder) BeginProof(wanted proof.WriterOptions) (*Journal, error) {
	// A leftover may be the very file that an earlier run gave the user, so it is not overwritten.
	if err := os.Remove(f.file(proofName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if isCompressed(wanted) {
		return f.openJournal(zstdProof, extent{})
	}
	return f.openJournal(plainProof, extent{})
}

// ResumeProof cuts the journal back to where state was saved.
func (f *Folder) ResumeProof(state *State) (*Journal, error) {
	return f.openJournal(state.proofForm, state.proof)
}

func isCompressed(form proof.WriterOptions) bool {
	return slices.Contains([]string{".gz", ".xz", ".lzma", ".zst", ".zstd"}, form.Extension)
}

func (f *Folder) openJournal(form proofForm, saved extent) (*Journal, error) {
	file, err := os.OpenFile(f.file(proofName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	f.journal = &Journal{form: form, file: file, written: tally{file, saved}, saved: saved, flushed: make(chan error, 1)}
	f.journal.flushed <- nil
	_, err = file.Seek(saved.size, io.SeekStart)
	return f.journal, cmp.Or(err, file.Truncate(saved.size))
}

// Write takes whole steps of binary DRAT. After an error, every call returns it.
func (j *Journal) Write(steps []byte) (int, error) {
	if j.steps == nil && j.err == nil {
		j.steps, j.err = proof.NewWriter(&j.written, proof.WriterOptions{Extension: map[proofForm]string{zstdProof: ".zst"}[j.form]})
	}
	if j.err == nil {
		_, j.err = j.steps.Write(steps)
		j.flushAhead(len(steps))
	}
	if j.err != nil {
		return 0, j.err
	}
	return len(steps), nil
}

// flushAhead keeps the disk close behind, so that the save after a signal has little to wait for.
func (j *Journal) flushAhead(added int) {
	const mostUnflushed = 16 << 20
	j.unflushed += added
	if j.unflushed < mostUnflushed {
		return
	}
	select {
	case err := <-j.flushed:
		j.err, j.unflushed = cmp.Or(j.err, err), 0
		go func() { j.flushed <- j.file.Sync() }()
	default:
	}
}

func (j *Journal) sync() error {
	if j.steps != nil {
		j.err = cmp.Or(j.err, j.steps.Close(), <-j.flushed, j.file.Sync())
		j.steps, j.unflushed = nil, 0
		j.flushed <- nil
	}
	return j.err
}

// Finish ends a whole proof. The file stays open, so that it can be read even if the folder has vanished.
func (j *Journal) Finish() error { return j.sync() }

// Read passes the steps of a finished journal to use.
func (j *Journal) Read(use func(steps io.Reader) error) error {
	file := io.NewSectionReader(j.file, 0, j.written.size)
	if j.form == plainProof {
		return use(file)
	}
	steps, err := zstd.NewReader(file, zstd.WithDecoderConcurrency(1))
	if err != nil {
		return err
	}
	defer steps.Close()
	return use(steps)
}

// Export writes a finished journal in the given form. Where that is its own, it needs no room for a second copy.
func (j *Journal) Export(to *output.File, form proof.WriterOptions) error {
	sameForm := !form.Text && (j.form == plainProof && !isCompressed(form) || j.form == zstdProof && form.Extension == ".zst")
	// Adopt links the file. A resumed run cuts the journal back to the last save, which would cut the link too.
	if sameForm && j.saved == j.written.extent && to.Adopt(j.file.Name()) {
		return nil
	}
	out, err := proof.NewWriter(to, proof.WriterOptions{Text: form.Text}) // The file compresses.
	if err != nil {
		return err
	}
	return cmp.Or(j.Read(func(steps io.Reader) error { return copySteps(out, steps) }), out.Close())
}

// copySteps writes whole steps only. Each ends with the only zero byte in it.
func copySteps(out io.Writer, steps io.Reader) error {
	const longestStep = 1<<31 - 1
	scanner := bufio.NewScanner(steps)
	scanner.Buffer(make([]byte, 1<<18), longestStep)
	scanner.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if whole := bytes.LastIndexByte(data, 0) + 1; whole > 0 {
			return whole, data[:whole], nil
		} else if atEnd && len(data) > 0 {
			return 0, nil, io.ErrUnexpectedEOF
		}
		return 0, nil, nil
	})
	for scanner.Scan() {
		if _, err := out.Write(scanner.Bytes()); err != nil {
			return err
		}
	}
	return scanner.Err()
}
