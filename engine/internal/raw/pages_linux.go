package raw

import (
	"syscall"
	"unsafe"
)

func adviseHugePages(memory []byte) { advise(memory, syscall.MADV_HUGEPAGE) }

func releasePages(memory []byte) { advise(memory, syscall.MADV_DONTNEED) }

func populatePages(memory []byte) {
	const populateWrite = 23 // MADV_POPULATE_WRITE, which leaves the content as it is
	advise(memory, populateWrite)
}

// advise covers only the whole pages within memory, for its neighbours share the others.
func advise(memory []byte, advice int) {
	const hugePage = 2 << 20
	if len(memory) < hugePage {
		return
	}
	page := syscall.Getpagesize()
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%uintptr(page):]
	// Refused advice costs only speed or memory.
	_ = syscall.Madvise(memory[:len(memory)/page*page], advice)
}
