package protocol

import (
	"math/big"
	"reflect"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
)

func TestQueriesAndHarvestsSurviveTheirFrames(t *testing.T) {
	const vars = 9
	cube := []cnf.Lit{4, 7, 18}
	progress := engine.ModelProgress{
		Count: new(big.Int).Lsh(big.NewInt(3), 200), Found: []engine.Implicant{{Model: cnf.Model{2, 1}, Free: []cnf.Var{9}}},
		Given: &engine.Part{Cube: []cnf.Lit{5}}, Rest: &engine.Part{Cube: cube, Forks: []uint32{1, 2}},
	}
	order := &Order{Queries: []engine.Query{{Number: 3, Wanted: engine.ModelCount, Cube: cube, Forks: []uint32{0, 2}, Share: true, Taken: 5}}}
	report := &Report{Replies: []engine.Reply{{Number: 3, Progress: &progress}, {Number: 4, Failed: cube}}}
	for sent, received := range map[Message]Message{order: &Order{}, report: &Report{}} {
		if err := Decode(Encode(sent), received, vars); err != nil || !reflect.DeepEqual(sent, received) {
			t.Errorf("sent %+v, received %+v: %v", sent, received, err)
		}
	}
	for _, forks := range [][]uint32{{3}, {1, 1}, {2, 0}} {
		if order.Queries[0].Forks = forks; Decode(Encode(order), &Order{}, vars) == nil {
			t.Errorf("the forks %v are accepted", forks)
		}
	}
}
