package cnf

import (
	"bytes"
	"io"
)

const (
	windowSize = 1 << 17
	// lookahead is how much of a word or line is in view at once.
	lookahead = 1 << 12
	ctrlZ     = 0x1a
)

// scanner cuts a stream into words and lines, through a window of fixed size.
type scanner struct {
	source io.Reader
	err    error // what ended the source: io.EOF or a failure
	window []byte
	at     int
	passed int64 // bytes before the window
	line   int
	// wordLine is the line of the latest word, which tells whether the next opens a line.
	wordLine int
	endings  endings
	// stepwise reads no further than the end of the line in hand, since the source may wait for an answer.
	stepwise bool
}

// endings is what ends a file's lines. A stray CR in a comment must not end the
// comment, so CR counts only in a file that mostly uses it.
type endings int

const (
	unknownEndings endings = iota
	lineFeeds
	carriageReturns
)

func newScanner(source io.Reader) scanner {
	return scanner{source: source, window: make([]byte, 0, windowSize), line: 1}
}

// view returns the unread part of the window: at least lookahead bytes, or all that is left, or stepwise the rest of the line.
func (s *scanner) view() []byte {
	if len(s.window)-s.at <= lookahead && s.err == nil && !s.hasStep(s.window[s.at:]) {
		s.refill()
	}
	return s.window[s.at:]
}

func (s *scanner) hasStep(unread []byte) bool {
	return s.stepwise && bytes.IndexByte(unread, '\n') >= 0
}

func (s *scanner) refill() {
	s.passed += int64(s.at)
	s.window = s.window[:copy(s.window, s.window[s.at:])]
	s.at = 0
	for len(s.window) < windowSize && s.err == nil && !s.hasStep(s.window) {
		var n int
		n, s.err = s.source.Read(s.window[len(s.window):windowSize])
		s.window = s.window[:len(s.window)+n]
	}
	if s.endings == unknownEndings {
		s.endings = endingsOf(s.window)
	}
	if s.endings == carriageReturns {
		s.turnReturnsIntoFeeds()
	}
}

func endingsOf(text []byte) endings {
	text = bytes.TrimSuffix(text, []byte("\r")) // An LF may follow.
	feeds := bytes.Count(text, []byte("\n"))
	returns := bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n")) - bytes.Count(text, []byte("\r\r\n"))
	switch {
	case feeds == 0 && returns == 0:
		return unknownEndings
	case returns >= feeds:
		return carriageReturns
	}
	return lineFeeds
}

func (s *scanner) turnReturnsIntoFeeds() {
	for i := 0; i+1 < len(s.window); i++ {
		if s.window[i] == '\r' && s.window[i+1] != '\n' {
			s.window[i] = '\n'
		}
	}
}

func isBlank(b byte) bool { return b == ' ' || '\t' <= b && b <= '\r' }

// skipBlanks moves to the next word and reports whether there is one: on this
// line, or with acrossLines anywhere.
func (s *scanner) skipBlanks(acrossLines bool) bool {
	for view := s.view(); len(view) > 0; view = s.view() {
		switch b := view[0]; {
		case b == '\n' && !acrossLines:
			return false
		case b == '\n':
			s.line++
		case b == ctrlZ && s.err != nil && len(bytes.Trim(view, "\x1a \t\r\n")) == 0:
			s.at = len(s.window)
			return false
		case !isBlank(b):
			return true
		}
		s.at++
	}
	return false
}

// word takes the word that skipBlanks found. It is valid until the scanner moves on.
func (s *scanner) word() []byte {
	view := s.view()
	size := 1
	for size < len(view) && !isBlank(view[size]) && view[size] != ctrlZ {
		size++
	}
	s.at += size
	s.wordLine = s.line
	return view[:size]
}

// wordOnLine takes the next word of this line. It is empty at the line's end or at a comment.
func (s *scanner) wordOnLine() []byte {
	if !s.skipBlanks(false) {
		return nil
	}
	word := s.word()
	if isLetter(word, 'c') {
		s.skipLine()
		return nil
	}
	return word
}

// peekLine returns the whole words in view on the rest of this line.
func (s *scanner) peekLine() [][]byte {
	view := s.view()
	line, _, ended := bytes.Cut(view[:min(len(view), lookahead)], []byte("\n"))
	words := bytes.FieldsFunc(line, func(r rune) bool { return r == ctrlZ || r <= ' ' && isBlank(byte(r)) })
	if !ended && len(view) > lookahead && len(words) > 1 {
		return words[:len(words)-1]
	}
	return words
}

// skipLine moves to the end of this line.
func (s *scanner) skipLine() {
	for view := s.view(); len(view) > 0; view = s.view() {
		if end := bytes.IndexByte(view, '\n'); end >= 0 {
			s.at += end
			return
		}
		// The last byte stays in view: if it is a CR, the next byte decides whether it ends the line.
		s.at += max(1, len(view)-1)
	}
}

// drain reads to the end, where a compressed stream has its checksum, or else until limit bytes have passed.
func (s *scanner) drain(limit int64) {
	for s.err == nil && s.passed < limit {
		s.at = len(s.window)
		s.refill()
	}
}

func isLetter(word []byte, lower byte) bool { return len(word) == 1 && word[0]|0x20 == lower }

// tooLarge is above every limit, and stands for any greater magnitude.
const tooLarge = 1 << 59

// integer parses a decimal word with an optional sign.
func integer(word []byte) (n int64, ok bool) {
	sign := int64(1)
	if len(word) > 0 && (word[0] == '-' || word[0] == '+') {
		if word[0] == '-' {
			sign = -1
		}
		word = word[1:]
	}
	for _, b := range word {
		if b < '0' || b > '9' {
			return 0, false
		}
		n = min(n*10+int64(b-'0'), tooLarge)
	}
	// A word longer than the lookahead may have been cut in two.
	return sign * n, len(word) > 0 && len(word) < lookahead-1 && (n != 0 || sign > 0)
}
