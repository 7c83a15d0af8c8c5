package processes

import (
	"flag"
	"fmt"
	"strconv"

	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Local describes the incarnations that a process starts on its own machine.
type Local struct {
	Count int
	// Exact says that Count holds even where the memory seems too small.
	Exact bool
	// Memory, if positive, is the bytes that each may hold.
	Memory  int64
	Program Program
}

// Register adds the flags -np, which takes least or more, and -memory.
func (l *Local) Register(flags *flag.FlagSet, least int) {
	l.Count = machine.Cores()
	flags.Func("np", "start `N` incarnations here (default: the usable cores)", func(text string) (err error) {
		l.Count, err = strconv.Atoi(text)
		if err != nil || l.Count < least || l.Count > protocol.MostIncarnations {
			return fmt.Errorf("want %d to %d incarnations", least, protocol.MostIncarnations)
		}
		l.Exact = true
		return nil
	})
	flags.Func("memory", "keep each incarnation within this `size`, such as 2G", func(text string) (err error) {
		l.Memory, err = machine.ParseSize(text)
		return err
	})
}

// bytesFor estimates the memory of an incarnation that works on so many literals.
func bytesFor(literals int64) int64 {
	const bytesPerLiteral, bytesPerProcess = 50, 16 << 20
	return bytesPerLiteral*literals + bytesPerProcess
}

// usable leaves a tenth of a machine's memory to the system.
func usable(memory int64) int64 { return memory - memory/10 }

// fit returns how many incarnations to run on a base of so many literals, given
// the machine's memory, or 0 if that is unknown, and what this process holds.
func (l *Local) fit(literals, memory, held int64, warn func(string)) int {
	each := bytesFor(literals)
	if l.Memory > 0 {
		each = min(each, l.Memory)
	}
	fitting := max(1, (usable(memory)-held-basefile.LiteralSize*literals)/each)
	if memory == 0 || int64(l.Count) <= fitting {
		return l.Count
	}
	reason := fmt.Sprintf("each needs about %d MiB, and there are %d MiB of memory", each>>20, memory>>20)
	if l.Exact {
		warn(fmt.Sprintf("%d incarnations may not fit: %s", l.Count, reason))
		return l.Count
	}
	warn(fmt.Sprintf("starting only %d of %d incarnations: %s", fitting, l.Count, reason))
	return int(fitting)
}
