package command

import (
	"bytes"
	"os"
)

// spool keeps the lemmas of an LRAT proof in a temporary file, and in memory what a full
// disk or a limit on the size of files leaves over.
type spool struct {
	// file is nil if none could be made.
	file   *os.File
	inFile int64
	rest   bytes.Buffer
}

func (v *invocation) newSpool() *spool {
	file, err := os.CreateTemp("", "lasolve-*.lemmas")
	// Where an open file can lose its name, not even SIGKILL leaves it behind.
	if err == nil && os.Remove(file.Name()) != nil {
		v.atEnd(func() {
			_ = file.Close()
			_ = os.Remove(file.Name())
		})
	}
	return &spool{file: file}
}

func (s *spool) Write(p []byte) (int, error) {
	written := 0
	if s.file != nil && s.rest.Len() == 0 {
		written, _ = s.file.Write(p)
		s.inFile += int64(written)
	}
	s.rest.Write(p[written:])
	return len(p), nil
}

func (s *spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < s.inFile {
		n, err = s.file.ReadAt(p[:min(int64(len(p)), s.inFile-offset)], offset)
		if err != nil || n == len(p) {
			return n, err
		}
	}
	more, err := bytes.NewReader(s.rest.Bytes()).ReadAt(p[n:], offset+int64(n)-s.inFile)
	return n + more, err
}
