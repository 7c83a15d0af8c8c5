// Package compress reads gzip, bzip2, xz, lzma and zstd streams, which it knows
// by their content, and writes those that a file's extension asks for.
package compress

import (
	"bufio"
	"compress/bzip2"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// Reader yields the content of a file that is plain, or holds streams of one format and nothing else.
type Reader struct {
	// Format names the compression. It is empty for a plain file.
	Format  string
	source  *bufio.Reader
	decoder io.Reader // nil before a stream is opened
}

// NewReader looks at the start of r.
func NewReader(r io.Reader) (*Reader, error) {
	source := bufio.NewReaderSize(r, 1<<16)
	head, err := source.Peek(4)
	if err != nil && err != io.EOF {
		return nil, err
	}
	return &Reader{Format: formatOf(string(head)), source: source}, nil
}

func formatOf(head string) string {
	switch {
	case strings.HasPrefix(head, "\x1f\x8b"):
		return "gzip"
	case strings.HasPrefix(head, "BZh"):
		return "bzip2"
	case head == "\xfd7zX":
		return "xz"
	case strings.HasPrefix(head, "\x5d\x00"): // lzma has no magic number, but these are its usual settings.
		return "lzma"
	case head == "\x28\xb5\x2f\xfd", head == "\x50\x2a\x4d\x18": // pzstd starts with a skippable frame.
		return "zstd"
	}
	return ""
}

// open returns a decoder of what is left of the source.
func (r *Reader) open() (io.Reader, error) {
	const longestZstdWindow = 1 << 31 // that of zstd --long=31
	switch r.Format {
	case "gzip":
		return gzip.NewReader(r.source)
	case "bzip2":
		return bzip2.NewReader(r.source), nil
	case "xz":
		return xz.NewReader(bufio.NewReader(&wholeXZ{source: r.source}))
	case "lzma":
		return lzma.ReaderConfig{DictCap: min(lzma.MaxDictCap, math.MaxInt)}.NewReader(r.source)
	case "zstd":
		return zstd.NewReader(r.source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(longestZstdWindow))
	}
	return r.source, nil
}

func (r *Reader) Read(p []byte) (int, error) {
	if r.decoder == nil {
		decoder, err := r.open()
		if err != nil {
			return 0, r.damaged(err)
		}
		r.decoder = decoder
	}
	n, err := r.decoder.Read(p)
	switch {
	case err == io.EOF && r.Format == "lzma": // Unlike the other decoders, this one stops after one stream.
		_, err = r.source.Peek(1)
		if err == nil {
			r.decoder = nil
		}
	case err != nil && err != io.EOF && r.Format != "":
		err = r.damaged(err)
	}
	return n, err
}

// damaged does not wrap its cause, which may be io.EOF.
func (r *Reader) damaged(cause error) error {
	return fmt.Errorf("the %s stream is damaged or breaks off: %v", r.Format, cause)
}

// wholeXZ fails unless its source ends in an xz footer. The decoder by itself takes a file that is cut between two blocks for a whole one.
type wholeXZ struct {
	source io.Reader
	last   uint32 // the latest four bytes
}

func (w *wholeXZ) Read(p []byte) (int, error) {
	const footer, kindOfChecksum = 'Y'<<8 | 'Z', 0xf << 16
	n, err := w.source.Read(p)
	for _, b := range p[max(0, n-4):n] {
		w.last = w.last<<8 | uint32(b)
	}
	if err == io.EOF && w.last&^kindOfChecksum != footer {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
