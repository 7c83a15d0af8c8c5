//go:build !linux

package basefile

import (
	"errors"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
)

func create() *os.File { return nil }

func seal(*os.File) error { return errors.ErrUnsupported }

// Map is not supported here.
func Map(_, _ int) ([]cnf.Lit, error) { return nil, errors.ErrUnsupported }
