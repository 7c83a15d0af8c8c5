package supervise

import (
	"bytes"
	"io"
	"math"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/internal/tools/solveroutput"
)

// parser follows a solver's standard output, for its answer and lasolve's closing comments.
type parser struct {
	Output
	vars     int
	answered atomic.Pointer[time.Time] // when the answer was complete
}

func (p *parser) read(stdout io.Reader) {
	answer := solveroutput.Parser{Vars: p.vars}
	answer.AfterLine = func(line []byte) {
		p.comment(line)
		if (answer.Unsat || answer.Unknown || answer.Sat && answer.ModelClosed) && p.answered.Load() == nil {
			p.answered.Store(new(time.Now()))
		}
	}
	_ = answer.Parse(stdout) // A pipe that fails has ended.
	p.Output.Output = answer.Output
}

func (p *parser) comment(line []byte) {
	if text, ok := bytes.CutPrefix(line, []byte("c splitting seconds:")); ok {
		if seconds, err := strconv.ParseFloat(string(bytes.TrimSpace(text)), 64); err == nil && seconds >= 0 && seconds < math.MaxInt32 {
			p.Splitting = &seconds
		}
	} else if text, ok := bytes.CutPrefix(line, []byte("c propagations:")); ok {
		number, _, _ := bytes.Cut(bytes.TrimSpace(text), []byte(" "))
		if count, err := strconv.ParseUint(string(number), 10, 64); err == nil {
			p.Propagations = &count
		}
	}
}
