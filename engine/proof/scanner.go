package proof

import (
	"context"
	"io"

	"github.com/lasolve/lasolve/engine/internal/compress"
)

// decompress reads on a goroutine of its own, so that a silent pipe cannot outlast the context.
func decompress(ctx context.Context, r io.Reader) io.Reader {
	from, to := io.Pipe()
	context.AfterFunc(ctx, func() { to.CloseWithError(context.Cause(ctx)) })
	go func() {
		content, err := compress.NewReader(r)
		if err == nil {
			_, err = io.CopyBuffer(to, content, make([]byte, headSize))
		}
		to.CloseWithError(err)
	}()
	return from
}

// longestWord is more than any number needs. A longer word is not kept in view whole.
const longestWord = 64

// scanner keeps the next bytes of a proof in view, and cuts a text into words.
type scanner struct {
	source io.Reader
	err    error // what ended the source
	buffer []byte
	at     int
	line   int
}

// fill brings more than longestWord bytes into view, or all that are left, and reports whether there are any.
func (s *scanner) fill() bool {
	if len(s.buffer)-s.at <= longestWord {
		s.refill()
	}
	return s.at < len(s.buffer)
}

func (s *scanner) refill() {
	for len(s.buffer)-s.at <= longestWord && s.err == nil {
		kept := copy(s.buffer, s.buffer[s.at:])
		n, err := s.source.Read(s.buffer[kept:cap(s.buffer)])
		s.buffer, s.at, s.err = s.buffer[:kept+n], 0, err
	}
}

func isBlank(b byte) bool {
	const ctrlZ = 0x1a
	return b == ' ' || '\t' <= b && b <= '\r' || b == ctrlZ
}

// atLineEnd reports whether the next byte is an LF, or a CR that no LF follows.
func (s *scanner) atLineEnd() bool {
	rest := s.buffer[s.at:]
	return rest[0] == '\n' || rest[0] == '\r' && (len(rest) == 1 || rest[1] != '\n')
}

// word skips comments, and returns a word that is valid until the next call, or io.EOF.
func (s *scanner) word() ([]byte, error) {
	for s.fill() {
		rest := s.buffer[s.at:]
		switch {
		case isBlank(rest[0]):
			if s.atLineEnd() {
				s.line++
			}
			s.at++
		case rest[0] == 'c':
			s.skipLine()
		default:
			size := 1
			for size < len(rest) && !isBlank(rest[size]) {
				size++
			}
			s.at += size
			return rest[:size], nil
		}
	}
	return nil, s.err
}

func (s *scanner) skipLine() {
	for s.fill() && !s.atLineEnd() {
		s.at++
	}
}

// drain reads to the end. That verifies the checksum of a compressed proof, and
// spares a solver at the other end of a pipe an error.
func (s *scanner) drain() error {
	for s.fill() {
		s.at = len(s.buffer)
	}
	if s.err == io.EOF {
		return nil
	}
	return s.err
}
