package basefile

import (
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lasolve/lasolve/engine/cnf"
)

// create returns an empty file in memory, or nil if the system has none to give.
func create() *os.File {
	// A limit on the size of files holds for this one too, and the base's size is not known yet.
	const largestBase = 8 << 30
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) == nil && limit.Cur < largestBase {
		return nil
	}
	descriptor, err := unix.MemfdCreate("lasolve-base", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil
	}
	return os.NewFile(uintptr(descriptor), "base")
}

// seal guards the file against any change.
func seal(file *os.File) error {
	_, err := unix.FcntlInt(file.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_WRITE|unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	return err
}

// Map maps the literals of a sealed file.
func Map(descriptor, literals int) ([]cnf.Lit, error) {
	memory, err := unix.Mmap(descriptor, 0, int(LiteralSize)*literals, unix.PROT_READ, unix.MAP_PRIVATE)
	if err != nil {
		return nil, fmt.Errorf("mapping the base: %w", err)
	}
	return unsafe.Slice((*cnf.Lit)(unsafe.Pointer(&memory[0])), literals), nil
}
