// Package output is the one way to write a command's results. It refuses an output that
// would destroy something, gives a file its name only when it is whole, and lets no
// reader of a pipe hold up an interrupted process. The rules are in docs/command.md.
package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// Content tells what an output holds.
type Content int

// Only a Formula may replace a formula.
const (
	Other Content = iota
	Formula
)

// Set is the files of one command.
type Set struct {
	inputs []use
	// taken are the outputs, and the files that the command writes in other ways.
	taken []use
	// answers says that standard output carries the command's answer.
	answers bool
	files   []*File
}

// use is a file, with the words for it in a message.
type use struct {
	identity
	words string
}

// NewSet returns the set of a command that reads a formula and other inputs.
// A path may be "-" for standard input, or empty for none.
func NewSet(formula string, others ...string) *Set {
	s := &Set{}
	for i, path := range append([]string{formula}, others...) {
		switch {
		case path == "":
		case path == "-":
			s.inputs = append(s.inputs, use{identifyOpen(os.Stdin), "the file on standard input"})
		case i == 0:
			s.inputs = append(s.inputs, use{identify(path), "the formula " + path})
		default:
			s.inputs = append(s.inputs, use{identify(path), path})
		}
	}
	return s
}

// AnswerOnStdout keeps standard output for the answer. It comes before Reserve and Open.
func (s *Set) AnswerOnStdout() error {
	s.answers = true
	return s.spareInputsFromStdout()
}

func (s *Set) spareInputsFromStdout() error {
	// A terminal or a socket may well be both read and written.
	if stdout := identifyOpen(os.Stdout); stdout.isRegular() {
		if input := find(s.inputs, stdout); input != nil {
			return fmt.Errorf("standard output would overwrite %s; redirect it to another file", input.words)
		}
	}
	return nil
}

// Reserve refuses a clash of other files with those that owner writes by itself. It comes before Open.
func (s *Set) Reserve(owner string, paths ...string) error {
	for _, path := range paths {
		id := identify(path)
		if find(s.inputs, id) != nil || id.is(identifyOpen(os.Stdout)) || id.is(identifyOpen(os.Stderr)) {
			return fmt.Errorf("%s is a file of %s; choose another name", path, owner)
		}
		// Only the name is taken: an output may be a hard link to such a file, which Adopt has made.
		id.file = nil
		s.taken = append(s.taken, use{id, "a file of " + owner})
	}
	return nil
}

// Open returns the output that a flag names, or nil if path is empty. "-" is standard output.
// It refuses now what it can foresee, changes no file, and waits for nobody.
func (s *Set) Open(flag, path string, content Content) (*File, error) {
	if path == "" {
		return nil, nil
	}
	id, words := identify(path), path+", the output of "+flag
	if path == "-" {
		id, words = identifyOpen(os.Stdout), "standard output, which "+flag+" writes to"
	}
	if err := s.refuseClash(flag, path, id); err != nil {
		return nil, err
	}
	f, err := open(path, content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	s.taken, s.files = append(s.taken, use{id, words}), append(s.files, f)
	return f, nil
}

func (s *Set) refuseClash(flag, path string, id identity) error {
	victim := find(s.taken, id)
	switch {
	case s.answers && (path == "-" || id.is(identifyOpen(os.Stdout))):
		return fmt.Errorf("%s %s: standard output carries the answer; name a file or another pipe", flag, path)
	case victim == nil && path == "-":
		return s.spareInputsFromStdout()
	case victim == nil:
		victim = find(s.inputs, id)
	}
	if victim != nil {
		return fmt.Errorf("%s %s would overwrite %s; choose another name", flag, path, victim.words)
	}
	return nil
}

func find(uses []use, id identity) *use {
	if i := slices.IndexFunc(uses, func(u use) bool { return u.is(id) }); i >= 0 {
		return &uses[i]
	}
	return nil
}

// Commit commits all outputs. It finishes each before it names any, so that a
// full disk does not leave a new file beside an old one that no longer fits it.
func (s *Set) Commit() (err error) {
	for _, f := range s.files {
		if err := f.finish(); err != nil {
			return err
		}
	}
	for _, f := range s.files {
		err = errors.Join(err, f.Commit())
	}
	return err
}

// RemoveOld takes away the files that the outputs would have replaced.
func (s *Set) RemoveOld() {
	for _, f := range s.files {
		f.RemoveOld()
	}
}

// Discard drops the outputs that are not committed. Another goroutine may still be writing to them.
func (s *Set) Discard() {
	for _, f := range s.files {
		f.Discard()
	}
}

// Write makes the file at path from what fill writes, for a path that cannot clash with another file of the command.
func Write(path string, fill func(io.Writer) error) error {
	f, err := open(path, Other)
	if err != nil {
		return err
	}
	return f.Fill(fill)
}
