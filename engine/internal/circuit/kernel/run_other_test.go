//go:build purego || !amd64

package kernel

import "testing"

func forEachKernel(t *testing.T, test func(*testing.T)) { test(t) }
