package sweep

// Structural hashing finds the gates that are the same function of the same fanins, however large their class is.
// Each variable that is not merged has a random word, and a gate's hash is its value on the words of its fanins.

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/internal/mini"
)

type twins struct {
	words []uint64
	// byHash has a literal for each hash with an even value.
	byHash map[uint64]cnf.Lit
}

func newTwins(vars int, random *rand.Rand) twins {
	t := twins{words: make([]uint64, vars), byHash: map[uint64]cnf.Lit{}}
	for v := 1; v < vars; v++ {
		t.words[v] = random.Uint64()
	}
	return t
}

// mergeTwin merges v if it has a twin, or comes down to a fanin or a constant.
func (s *Sweeper) mergeTwin(v cnf.Var) bool {
	t, g, state := &s.twins, &s.Gates[v], &s.states[v]
	if !s.nodes[v].isMember || state.hashedAt > state.changedAt {
		return false
	}
	state.hashedAt = s.merges + 1
	hash := g.Evaluate(t.words)
	sign := cnf.Lit(hash & 1)
	hash ^= -uint64(sign)
	twin, found := t.byHash[hash]
	if at := slices.IndexFunc(g.Fanins, func(fanin cnf.Var) bool { return t.words[fanin]^-(t.words[fanin]&1) == hash }); at >= 0 {
		twin, found = g.Fanins[at].Pos()^cnf.Lit(t.words[g.Fanins[at]]&1), true
	} else if hash == 0 {
		twin, found = 0, true
	}
	twin = s.standIn(twin ^ sign)
	s.Stats.Ticks += 4
	if found && twin.Var() < v && s.nodes[twin.Var()].equal^twin&1 == s.nodes[v].equal && s.solveQuickly(s.windowOf(v, twin.Var(), 0), v, twin, 0) == mini.Unsatisfiable {
		s.Stats.Twins++
		s.merge(v, twin)
		return true
	}
	t.byHash[hash] = v.Pos() ^ sign
	return false
}

// passOver moves on from the gate in hand.
func (s *Sweeper) passOver(v cnf.Var) {
	if n := s.nodes[v]; n.merged {
		s.twins.words[v] = circuit.Word(s.twins.words, n.equal)
	}
	s.pass.gates = s.pass.gates[1:]
}

// standIn returns the literal that l has been merged into, or l.
func (s *Sweeper) standIn(l cnf.Lit) cnf.Lit {
	for s.nodes[l.Var()].merged {
		l = s.nodes[l.Var()].equal ^ l&1
	}
	return l
}
