package symmetry

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// partition sorts the literals into cells by colour refinement: two stay
// together for as long as their clauses look alike, cell for cell. A symmetry
// maps each cell to itself. Cells are numbered by structure alone, so two
// partitions that are images of each other number them alike.
type partition struct {
	*graph
	// order holds the members of each cell side by side.
	order []cnf.Lit
	about []member // by literal
	cells []cell
	// sums adds up, by clause, the colours of its literals' cells.
	sums []clauseSum
	// changes lists the earlier sums, for undo.
	changes []change
	// refined counts the cells whose colours are in the sums.
	refined int
	// trace is a hash of all splits so far.
	trace uint64

	round      uint32
	unsettled  []uint32 // the cells with touched members
	sortedKeys []uint64
}

type member struct {
	cell, place uint32
	// signature sums up how this round has changed the literal's surroundings.
	signature uint64
}

type span struct{ start, size uint32 }

type cell struct {
	span
	// touched counts the members with a signature, which stand at the end.
	touched uint32
	// The cell was split off parent, which spanned whole.
	parent uint32
	whole  span
}

type clauseSum struct {
	sum   uint64
	round uint32 // when it last changed
}

type change struct {
	clause uint32
	sum    uint64
}

// state is a point to which a partition can return.
type state struct {
	cells, changes int
	trace          uint64
}

// colour is 0 for the first cell, so that the sums start at 0.
func colour(cell uint32) uint64 { return scramble(uint64(cell)) - scramble(0) }

// newPartition returns the cells that all symmetries respect, if they leave the
// variables for which stays is true alone. Literals that do not occur stay in cell 0.
func newPartition(g *graph, stays func(cnf.Var) bool) *partition {
	p := &partition{graph: g, about: make([]member, g.literals()), sums: make([]clauseSum, g.clauses())}
	p.order = make([]cnf.Lit, 0, 2*g.vars)
	for l := cnf.Lit(2); int(l) < g.literals(); l++ {
		if g.degree(l.Var()) > 0 {
			p.about[l] = member{cell: 1, place: uint32(len(p.order))}
			p.order = append(p.order, l)
		}
	}
	p.cells, p.refined = []cell{{}, {span: span{size: uint32(len(p.order))}}}, 1
	p.spread()
	for _, l := range slices.Clone(p.order) {
		if stays(l.Var()) {
			p.touch(l, scramble(uint64(l)))
		}
	}
	for p.split(); p.refined < len(p.cells) && !p.spent(); p.split() {
		// There is no going back behind this state, so its changes need not pile up.
		p.changes = p.changes[:0]
		p.spread()
	}
	p.changes = nil
	return p
}

func (p *partition) clone() *partition {
	p.charge(len(p.sums)/4 + len(p.about))
	return &partition{
		graph: p.graph, order: slices.Clone(p.order), about: slices.Clone(p.about), cells: slices.Clone(p.cells),
		sums: slices.Clone(p.sums), refined: p.refined, trace: p.trace, round: p.round,
	}
}

func (p *partition) cellOf(l cnf.Lit) uint32 { return p.about[l].cell }

// members is valid until the partition changes.
func (p *partition) members(cell uint32) []cnf.Lit {
	at := p.cells[cell].span
	return p.order[at.start : at.start+at.size]
}

func (p *partition) alone(l cnf.Lit) bool { return p.cells[p.cellOf(l)].size == 1 }

func (p *partition) discrete() bool { return len(p.cells) > len(p.order) }

// separate takes lits out of their cells, and refines. A symmetry of the result maps them among themselves.
func (p *partition) separate(lits ...cnf.Lit) {
	for _, l := range lits {
		p.touch(l, 1)
	}
	for p.split(); p.refined < len(p.cells); p.split() {
		p.spread()
	}
}

// spread tells the neighbours of the new cells' members about their new colours.
func (p *partition) spread() {
	p.round++
	first, work := len(p.changes), 0
	for ; p.refined < len(p.cells); p.refined++ {
		id := uint32(p.refined)
		own := colour(id)
		difference := own - colour(p.cells[id].parent)
		p.sortedKeys = p.sortedKeys[:0]
		for _, l := range p.members(id) {
			clauses := p.clausesOf(l)
			work += 2 + len(clauses)
			for _, c := range clauses {
				at := raw.At(p.sums, c)
				if at.round != p.round {
					at.round, p.changes = p.round, append(p.changes, change{c, at.sum})
				}
				at.sum += difference
			}
			p.sortedKeys = append(p.sortedKeys, uint64(l))
		}
		// Touching moves members within their cells, so it needs a copy to go through.
		for _, l := range p.sortedKeys {
			p.touch(cnf.Lit(l).Not(), own)
		}
	}
	for _, changed := range p.changes[first:] {
		difference := scramble(raw.At(p.sums, changed.clause).sum) - scramble(changed.sum)
		clause := p.clause(changed.clause)
		work += 1 + len(clause)
		for _, l := range clause {
			if about := raw.At(p.about, l); about.signature != 0 {
				about.signature += difference &^ 1
			} else {
				p.touch(l, difference)
			}
		}
	}
	p.charge(work)
}

// touch adds to the signature of l. Its lowest bit only says that there is one.
func (p *partition) touch(l cnf.Lit, amount uint64) {
	about := raw.At(p.about, l)
	if about.signature == 0 {
		c := raw.At(p.cells, about.cell)
		if c.size == 1 {
			return
		}
		c.touched++
		if c.touched == 1 {
			p.unsettled = append(p.unsettled, about.cell)
		}
		end := c.start + c.size - c.touched
		other := p.order[end]
		p.order[about.place], p.about[other].place = other, about.place
		p.order[end], about.place = l, end
	}
	about.signature = (about.signature + amount&^1) | 1
}

// split divides the cells by their members' signatures.
func (p *partition) split() {
	slices.Sort(p.unsettled)
	for _, id := range p.unsettled {
		p.splitCell(id)
	}
	p.unsettled = p.unsettled[:0]
}

func (p *partition) splitCell(id uint32) {
	whole, touched := p.cells[id].span, p.cells[id].touched
	p.cells[id].touched = 0
	end := whole.start + whole.size
	keys, uniform := p.sortedKeys[:0], true
	for _, l := range p.order[end-touched : end] {
		keys = append(keys, p.about[l].signature>>32<<32|uint64(l))
		uniform = uniform && (keys[0]^keys[len(keys)-1])>>32 == 0
		p.about[l].signature = 0
	}
	p.sortedKeys = keys
	p.charge(2 * len(keys))
	if !uniform {
		slices.Sort(keys)
		p.charge(6 * len(keys))
		for i, key := range keys {
			place := end - touched + uint32(i)
			p.order[place], p.about[cnf.Lit(key)].place = cnf.Lit(key), place
		}
	}
	// The largest part keeps the number and the colour, so its neighbours need no visit.
	largest := span{whole.start, whole.size - touched}
	for from, to := 0, 1; from < len(keys); to++ {
		if to < len(keys) && (keys[from]^keys[to])>>32 == 0 {
			continue
		}
		part := span{end - touched + uint32(from), uint32(to - from)}
		p.trace = scramble(p.trace + uint64(id) + (keys[from]>>32<<32 | uint64(part.size)))
		from = to
		if part.size > largest.size {
			part, largest = largest, part
		}
		if part.size > 0 {
			p.cells = append(p.cells, cell{span: part, parent: id, whole: whole})
			p.relabel(part, uint32(len(p.cells)-1))
		}
	}
	p.cells[id].span = largest
}

func (p *partition) relabel(part span, id uint32) {
	for _, l := range p.order[part.start : part.start+part.size] {
		p.about[l].cell = id
	}
}

func (p *partition) state() state { return state{len(p.cells), len(p.changes), p.trace} }

func (p *partition) undo(to state) {
	p.charge((len(p.changes) - to.changes) / 2)
	for _, changed := range slices.Backward(p.changes[to.changes:]) {
		raw.At(p.sums, changed.clause).sum = changed.sum
	}
	for id := len(p.cells) - 1; id >= to.cells; id-- {
		c := p.cells[id]
		p.relabel(c.span, c.parent)
		p.cells[c.parent].span = c.whole
	}
	p.cells, p.changes, p.refined, p.trace = p.cells[:to.cells], p.changes[:to.changes], to.cells, to.trace
}
