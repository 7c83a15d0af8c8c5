//go:build !linux

package basefile

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
)

func create() *os.File { return nil }

func seal(*os.File) error { return errors.ErrUnsupported }

// Map is not supported here.
func Map(_, _ int) ([]cnf.Lit, error) { return nil, errors.ErrUnsupported }

// Obtain returns the base that fetch writes.
func Obtain(_ context.Context, _ []byte, _ int64, fetch func(io.Writer) error) (*Base, error) {
	return fetched(fetch)
}
