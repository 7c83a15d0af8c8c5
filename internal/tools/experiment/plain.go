package experiment

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// plainCopy is an instance as every solver gets it: uncompressed DIMACS with an
// exact header and no comments. It exists only while the instance has runs to go.
type plainCopy struct {
	planned store.Formula
	path    string

	mutex   sync.Mutex
	state   fileState
	formula *cnf.Formula
	unread  error // why there is no formula
	users   int   // runs that have yet to release it
}

// plainName keeps the instance's name recognisable, but harmless to a solver's
// script that passes it on unquoted.
func plainName(path string) string {
	const longest = 200
	name := strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '.' {
			return c
		}
		return '_'
	}, stem(filepath.Base(path)))
	return name[:min(len(name), longest)] + ".cnf"
}

// read returns the formula, which the first caller parses.
func (p *plainCopy) read(source string, options cnf.ReadOptions) (*cnf.Formula, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.formula == nil && p.unread == nil {
		var input *cnf.Input
		err := interrupt.Do(func() (err error) {
			input, err = cnf.ReadFile(source, options)
			return err
		})
		if cause := interrupt.Cause(); cause != nil {
			return nil, cause // It is not the file's fault.
		}
		p.unread = err
		if err == nil {
			p.formula = &input.Formula
		}
	}
	return p.formula, p.unread
}

// write puts the copy on disk, and does so again if a solver has changed or removed it.
func (p *plainCopy) write() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.state.unchanged(p.path) {
		return nil
	}
	if err := errors.Join(os.RemoveAll(p.path), os.MkdirAll(filepath.Dir(p.path), 0o777)); err != nil {
		return err
	}
	file, err := os.OpenFile(p.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o444)
	if err != nil {
		return err
	}
	formula := p.formula
	if err := errors.Join(interrupt.Do(func() error { return cnf.Write(file, formula) }), file.Close()); err != nil {
		return err
	}
	info, err := os.Stat(p.path)
	if err == nil {
		p.state = stateOf(info)
	}
	return err
}

func (p *plainCopy) release() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.users--
	if p.users == 0 {
		p.formula = nil
		_ = os.RemoveAll(filepath.Dir(p.path)) // all copies are removed again at the end
	}
}
