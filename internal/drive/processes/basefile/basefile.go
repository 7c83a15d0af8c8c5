// Package basefile lets the incarnations on one machine share one read-only copy of the base.
package basefile

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/processes/neighbour"
)

// LiteralSize is the bytes that a literal takes in a Base.
const LiteralSize = int64(unsafe.Sizeof(cnf.Lit(0)))

// Base holds the literals of a base. It is written, then sealed, and only then read.
type Base struct {
	// file is nil where the system has no file in memory to give. content stands in for it.
	file    *os.File
	content []byte
	size    int64
	sealed  chan struct{}
	// lender hands the file to other processes.
	lender *neighbour.Listener
}

// New returns an empty base.
func New() *Base { return &Base{file: create(), sealed: make(chan struct{})} }

// File returns what a child inherits to map the base, or nil if it must be sent Content.
func (b *Base) File() *os.File { return b.file }

func (b *Base) Write(p []byte) (int, error) {
	b.size += int64(len(p))
	if b.file != nil {
		return b.file.Write(p)
	}
	b.content = append(b.content, p...)
	return len(p), nil
}

// Fill writes all the literals, and seals the base.
func (b *Base) Fill(lits []cnf.Lit) error {
	if _, err := b.Write(bytesOf(lits)); err != nil {
		return err
	}
	return b.seal()
}

func (b *Base) seal() error {
	defer close(b.sealed)
	if b.file == nil {
		return nil
	}
	return seal(b.file)
}

// Sealed is closed once the base is complete.
func (b *Base) Sealed() <-chan struct{} { return b.sealed }

// ReadAt finds nothing until the base is sealed.
func (b *Base) ReadAt(p []byte, offset int64) (int, error) {
	select {
	case <-b.sealed:
	default:
		return 0, io.EOF
	}
	if b.file != nil {
		return b.file.ReadAt(p, offset)
	}
	return bytes.NewReader(b.content).ReadAt(p, offset)
}

// Content returns a reader of a sealed base.
func (b *Base) Content() *io.SectionReader { return io.NewSectionReader(b, 0, b.size) }

// Close lets go of the base. Those who have mapped it keep it.
func (b *Base) Close() {
	if b.lender != nil {
		b.lender.Close()
	}
	if b.file != nil {
		_ = b.file.Close()
	}
}

// Read takes the literals of a base from its Content.
func Read(content io.Reader, literals int) ([]cnf.Lit, error) {
	lits := make([]cnf.Lit, literals)
	if _, err := io.ReadFull(content, bytesOf(lits)); err != nil {
		return nil, fmt.Errorf("reading the base: %w", err)
	}
	return lits, nil
}

func bytesOf(lits []cnf.Lit) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(lits))), LiteralSize*int64(len(lits)))
}

// Obtain returns the base with that hash and size. The first process on a machine to ask for it
// calls fetch, and then lends the file to the same user's other processes, which map the same copy.
func Obtain(ctx context.Context, hash []byte, size int64, fetch func(io.Writer) error) (*Base, error) {
	name := fmt.Sprintf("%.32x", hash)
	lender := neighbour.Listen(name)
	for try := 0; try < 3 && lender == nil && ctx.Err() == nil; try++ {
		// A lender that takes longer than this, at 10 MB a second, may be frozen.
		_, file, err := neighbour.Ask(ctx, name, 10*time.Second+time.Duration(size)*100*time.Nanosecond)
		if file != nil {
			b := &Base{file: file, size: size, sealed: make(chan struct{})}
			close(b.sealed)
			return b, nil
		} else if os.IsTimeout(err) {
			break
		}
		time.Sleep(10 * time.Millisecond) // The lender may be between binding and listening.
		lender = neighbour.Listen(name)
	}
	b := New()
	b.lender = lender
	if err := cmp.Or(fetch(b), b.seal()); err != nil {
		b.Close()
		return nil, err
	}
	if lender != nil {
		go lender.Serve([]byte{0}, b.file) // A file travels only together with a byte.
	}
	return b, nil
}
