package watch

import (
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// Line is the live line on a terminal. It is drawn with carriage returns and
// blanks alone, and never wraps, so any terminal can take it back.
type Line struct {
	out io.Writer
	// width returns the terminal's columns, or 0 while the line may not be drawn.
	width func() int

	mutex sync.Mutex
	shown int
	// held says that other output stands in the middle of a line.
	held, closed bool
}

// IsTerminal reports whether file is a terminal.
func IsTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// NewLine returns a line on standard error, to which out writes. It is nil unless
// that is a terminal, and the line can be kept apart from standard output.
func NewLine(out io.Writer) *Line {
	stderr := os.Stderr
	if !IsTerminal(stderr) || os.Getenv("TERM") == "dumb" || isPipe(os.Stdout) {
		return nil
	}
	return &Line{out: out, width: func() int {
		if !inForeground(stderr) {
			return 0
		}
		if columns, _, err := term.GetSize(int(stderr.Fd())); err == nil && columns > 0 {
			return columns
		}
		return 80
	}}
}

// isPipe reports whether file leads to a program, which may write to the terminal at any time, as tee does.
func isPipe(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
}

// Show keeps the line up with a record, until that ends.
func (l *Line) Show(r *Record) {
	ticker := time.NewTicker(time.Second / 2)
	defer ticker.Stop()
	for {
		select {
		case <-r.done:
			return
		case <-ticker.C:
			l.draw(r.figures())
		}
	}
}

func (l *Line) draw(f figures) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.held && !l.closed {
		l.replace(f.line)
	}
}

func (l *Line) erase() {
	if l.shown > 0 {
		l.replace(func(int) string { return "" })
	}
}

// replace leaves the cursor at the line's start, so that the echo of a Ctrl-C is erased with it.
func (l *Line) replace(fit func(width int) string) {
	width := l.width() - 1
	if width <= 0 {
		l.shown = 0
		return
	}
	text := fit(width)
	blanks := strings.Repeat(" ", max(0, min(l.shown, width)-len(text)))
	_, _ = io.WriteString(l.out, "\r"+text+blanks+"\r") // The run can do without its line.
	l.shown = len(text)
}

// Aside runs write, which prints whole lines on the terminal, with the line out of its way.
func (l *Line) Aside(write func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	write()
}

// Sharing returns a writer to w, which is on the same terminal, that keeps the line out of its way.
func (l *Line) Sharing(w io.Writer) io.Writer { return sharer{l, w} }

type sharer struct {
	line *Line
	out  io.Writer
}

func (s sharer) Write(text []byte) (n int, err error) {
	s.line.Aside(func() {
		n, err = s.out.Write(text)
		if n > 0 {
			s.line.held = text[n-1] != '\n'
		}
	})
	return n, err
}

// Close erases the line for good.
func (l *Line) Close() { l.Aside(func() { l.closed = true }) }
