package processes

import (
	"strings"
	"testing"
)

func TestGarbageGoesFirstThenClausesThenTheProcess(t *testing.T) {
	var live, garbage int64
	b := &memoryLimit{limit: 900, held: func() int64 { return live + garbage }, free: func() { garbage = 0 }}
	for i, step := range []struct {
		live, garbage, left int64
		sheds, dies         bool
	}{
		{live: 300, garbage: 200, left: 200},
		{live: 300, garbage: 700},
		{live: 660, sheds: true},
		{live: 665},
		{live: 700, garbage: 50, sheds: true},
		{live: 901, dies: true},
	} {
		live, garbage = step.live, step.garbage
		err := b.review()
		if sheds := b.wantsShed.Swap(false); sheds != step.sheds || garbage != step.left || step.dies != (err != nil && strings.Contains(err.Error(), "-memory")) {
			t.Errorf("step %d: sheds %v, leaves %d of garbage, fails with %v", i, sheds, garbage, err)
		}
	}
}
