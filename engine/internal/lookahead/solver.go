package lookahead

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// The literals of variable 0 are constants. They pad short clauses.
const (
	falseLit cnf.Lit = 0
	trueLit  cnf.Lit = 1
)

// status is what is known of a node.
type status uint8

const (
	open status = iota
	refuted
	satisfied
)

// level is a node on the path from the root, with the sizes to go back to when
// it is left.
type level struct {
	last      bool // the sibling is closed or given away
	mustReach int  // no cut-off applies above this depth
	// share and siblingShare are the branches' estimated parts of the root's tree.
	share, siblingShare float64

	trail, facts, learned, lemmas, siblings int
	active                                  prefix
}

// solver walks a decision tree.
type solver struct {
	options Options
	vars    int
	ticks   int64
	stats   Stats

	assignment
	store    store
	residual residual
	lists    lists
	weights  weights
	selector selector
	forest   forest
	looks    looks
	trigger  float64
	xors     xorSystem
	proof    proof

	levels    []level // one for each decision
	decisions []cnf.Lit
	siblings  []cnf.Lit // for each level, what the other branch assigns
	facts     []finding // the fixed literals that propagation alone does not give
	learned   []finding
	added     cnf.Formula // clauses that joined the root later, and that all further children get

	prepared bool
	conflict bool
	effort   int64   // ticks for the next node
	branch   cnf.Lit // the decision that examine proposes; 0 if none is allowed
}

func newSolver(p Problem, o Options) *solver {
	vars := p.Formula.Vars
	lits := 2*vars + 2
	s := &solver{options: o, vars: vars, effort: o.effort, proof: proof{log: p.Log, scope: p.Scope}}
	s.allocate(lits)
	s.lists.spans = make([]span, lits)
	s.residual.shortenedAt = make([]uint32, vars+1)
	s.weights.recursive = slices.Repeat([]weight{{now: 1, inverse: 1}}, lits)
	s.forest.place = make([]int32, lits)
	s.looks.marks.Grow(lits)
	s.selector.barred = slices.Repeat([]bool{p.Allowed != nil}, vars+1)
	for _, v := range p.Allowed {
		if int(v) <= vars {
			s.selector.barred[v] = false
		}
	}
	s.store.load(p.Formula)
	s.ticks = int64(len(p.Formula.Lits) / 2)
	return s
}

// sized returns a slice of length n with any contents, in the memory of s if that suffices.
func sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

func (s *solver) depth() int { return len(s.levels) }

// examine simplifies the current node, and proposes a branch if it stays open.
func (s *solver) examine() status {
	s.stats.LookaheadNodes++
	if !s.prepared {
		s.prepare()
	}
	s.branch = 0
	for deadline := s.ticks + s.effort; !s.conflict; {
		outOfTicks := s.ticks > deadline
		fresh := s.refresh()
		if s.conflict {
			break
		}
		if fresh && s.residual.irredundant == 0 {
			return satisfied
		}
		if s.eliminateXORs() {
			continue
		}
		assigned := len(s.trail)
		s.branch = s.choose(outOfTicks)
		if s.branch != 0 && !s.conflict {
			return open
		}
		if fresh && assigned == len(s.trail) && assigned == s.lists.builtAt && !s.conflict {
			return open
		}
		// All candidates got fixed, or the lists are too old to show what is left.
		s.lists.valid = s.lists.valid && assigned < len(s.trail)
	}
	return refuted
}

// prepare simplifies the root, once.
func (s *solver) prepare() {
	s.prepared = true
	o := &s.options
	// A formula that is too large to copy at each node is not copied for shrinking either.
	shrink := int64(len(s.store.short)+len(s.store.lits)) <= s.effort
	if o.searches || shrink && s.store.hasUnit() {
		s.rebuild()
	}
	if o.rootLook && !s.conflict {
		s.lookAtAll()
	}
	if s.conflict {
		return
	}
	if o.searches && s.proof.log == nil {
		s.findXORs()
	}
	if shrink && len(s.trail) > 0 {
		s.shrink()
	}
	if o.searches {
		s.addTernaryResolvents()
	}
}

// descend enters the branch where l is true, and keeps the other for flip.
func (s *solver) descend(l cnf.Lit) {
	next := level{
		mustReach: s.mustReach(), active: s.store.active,
		trail: len(s.trail), facts: len(s.facts), learned: len(s.learned),
		lemmas: len(s.proof.path.lemmas), siblings: len(s.siblings),
	}
	part := s.partOf(l)
	next.share, next.siblingShare = s.shareAt(s.depth())*part, s.shareAt(s.depth())*(1-part)
	// The lists will be those of another node when the sibling's turn comes.
	s.propagate(l.Not())
	s.siblings = append(s.siblings, s.trail[next.trail:]...)
	s.undo(next.trail)
	s.levels, s.decisions = append(s.levels, next), append(s.decisions, l)
	s.conflict = !s.propagate(l)
}

// flip replaces the deepest branch by its sibling.
func (s *solver) flip() {
	top := s.depth() - 1
	s.retract(&s.levels[top])
	s.levels[top].last, s.levels[top].share = true, s.levels[top].siblingShare
	s.decisions[top] = s.decisions[top].Not()
	if s.lists.valid {
		s.conflict = !s.propagate(s.decisions[top])
		return
	}
	for _, l := range s.siblings[s.levels[top].siblings:] {
		s.assign(l)
	}
}

// ascend goes back to the node at a depth.
func (s *solver) ascend(depth int) {
	if depth == s.depth() {
		return
	}
	left := &s.levels[depth]
	s.retract(left)
	s.siblings = s.siblings[:left.siblings]
	s.levels, s.decisions = s.levels[:depth], s.decisions[:depth]
}

// retract takes back all that happened since a level was entered.
func (s *solver) retract(to *level) {
	s.lists.valid = s.lists.valid && s.lists.builtAt <= to.trail
	s.undo(to.trail)
	if s.lists.valid {
		s.lists.removeBinaries(s.learned[to.learned:])
	}
	s.facts, s.learned = s.facts[:to.facts], s.learned[:to.learned]
	s.store.active = to.active
	s.proof.leave(to.lemmas)
	s.conflict = false
}

// backtrack closes the node at a depth, whose negated decisions must follow by
// unit propagation, and enters the next open branch. It reports whether there is one.
func (s *solver) backtrack(depth int) bool {
	if s.conflict {
		s.hintRefutation()
	}
	for depth > 0 && s.levels[depth-1].last {
		s.closeBranch(depth)
		s.proof.hintBranches()
		depth--
	}
	if depth == 0 {
		s.proof.log.Add(nil, s.proof.scope)
		s.proof.forgetAll()
		return false
	}
	s.closeBranch(depth)
	s.flip()
	return true
}

// closeBranch replaces the lemmas at and below a depth by the negation of the
// decisions that lead there, and leaves that level the deepest.
func (s *solver) closeBranch(depth int) {
	closed := &s.levels[depth-1]
	if s.proof.log != nil {
		s.proof.conclude(s.decisions[:depth], closed.lemmas)
		closed.lemmas++
		for i := depth; i < s.depth(); i++ {
			s.levels[i].lemmas = closed.lemmas
		}
	}
	s.ascend(depth)
}

func (s *solver) mustReach() int {
	if s.depth() == 0 {
		return 0
	}
	return s.levels[s.depth()-1].mustReach
}

func (s *solver) model() cnf.Model {
	model := cnf.NewModel(s.vars)
	for _, l := range s.trail {
		model.Set(l)
	}
	return model
}
