package proof

// In LRAT each lemma lists the clauses that become unit, in order, and then the one that
// becomes false. A negative hint opens the same for the resolvent with that clause, in a RAT step.

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// numbered holds the live clauses in pages, so that memory follows them and not their numbers.
type numbered struct {
	near []*page
	far  map[int64]*page
}

const pageSize, nearPages = 64, 1 << 22

type page struct {
	clauses [pageSize]lratClause
	live    int
}

type lratClause struct {
	// lits is nil unless the clause is live.
	lits []cnf.Lit
	// line is its number in the trimmer. listedIn is the last step that has had it as a partner.
	line     steps.Word
	listedIn uint32
}

func (n *numbered) page(number int64) *page {
	if at := uint64(number) / pageSize; at < uint64(len(n.near)) {
		return n.near[at]
	}
	return n.far[number/pageSize]
}

func (n *numbered) setPage(number int64, p *page) {
	switch at := number / pageSize; {
	case at < nearPages:
		n.near = extend(n.near, int(at)+1)
		n.near[at] = p
	case p == nil:
		delete(n.far, at)
	default:
		n.far[at] = p
	}
}

// at returns a live clause, or nil.
func (n *numbered) at(number int64) *lratClause {
	if p := n.page(number); p != nil && number > 0 && p.clauses[number%pageSize].lits != nil {
		return &p.clauses[number%pageSize]
	}
	return nil
}

type lratChecker struct {
	numbered
	names  *names
	values []int8
	// counts has the live clauses of each literal.
	counts []int
	trail  []cnf.Lit
	stats  Stats
	// trimmer is nil unless there are outputs. used has the hints for it.
	trimmer *lrat.Trimmer
	used    []steps.Word
}

// memorySpool keeps the lemmas for the outputs.
type memorySpool struct{ bytes.Buffer }

func (m *memorySpool) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(m.Bytes()).ReadAt(p, offset)
}

func checkLRAT(ctx context.Context, f *cnf.Formula, r *reader, o CheckOptions) (Stats, error) {
	c := &lratChecker{numbered: numbered{far: map[int64]*page{}}, names: newNames(f), stats: Stats{LRAT: true}}
	if o.LRAT != nil || o.Core != nil {
		c.trimmer = lrat.NewTrimmer(&memorySpool{}, f, 0)
	}
	number := int64(0)
	for clause := range f.Clauses() {
		number++
		lits, line := c.dense(clause), steps.Word(number)
		if len(lits) < len(clause) && c.trimmer != nil && !isTautology(lits) {
			line = c.trimmer.Add(c.written(lits), []steps.Word{line})
		}
		c.put(number, lratClause{lits: lits, line: line})
	}
	empty, err := c.checkSteps(ctx, r, o.Progress)
	if err == nil {
		err = r.drain()
	}
	if err != nil || c.trimmer == nil {
		return c.stats, err
	}
	if c.stats.CoreClauses, c.stats.CoreLemmas, err = c.trimmer.Trim(ctx, empty); err != nil {
		return c.stats, err
	}
	return c.stats, o.writeResults(f, c.trimmer.Needs, func() error { return c.trimmer.Write(ctx, o.LRAT, o.BinaryLRAT) })
}

// checkSteps returns the trimmer's number for the empty clause.
func (c *lratChecker) checkSteps(ctx context.Context, r *reader, progress func(Progress)) (steps.Word, error) {
	var s lratStep
	for {
		if err := r.nextLRAT(&s); err == io.EOF {
			return 0, fmt.Errorf("the proof ends after %d steps without the empty clause: it is cut short, or is for another formula", c.stats.Steps)
		} else if err != nil {
			return 0, err
		}
		if c.stats.Steps++; c.stats.Steps%progressEvery == 0 {
			if progress(Progress{Steps: c.stats.Steps}); ctx.Err() != nil {
				return 0, context.Cause(ctx)
			}
		}
		if s.number == 0 {
			for _, number := range s.hints {
				if !c.remove(number) {
					c.stats.UnknownDeletions++
				}
			}
			continue
		}
		r.noteWitness(s.lits)
		lemma := lratClause{lits: c.dense(s.lits)}
		if cause := c.verify(lemma.lits, s.hints); cause != "" {
			return 0, cmp.Or(r.witnessError("an LPR or LSR proof"),
				fmt.Errorf("%s fails: the lemma %s, number %d, %s", r.describe(r.step.place), steps.Quote(s.lits), s.number, cause))
		}
		if c.stats.Lemmas++; c.trimmer != nil {
			lemma.line = c.trimmer.Add(c.written(lemma.lits), c.used)
		}
		if len(s.lits) == 0 {
			return lemma.line, nil
		}
		c.put(s.number, lemma)
	}
}

// dense returns a clause in memory of its own, without repeats.
func (c *lratChecker) dense(written []cnf.Lit) []cnf.Lit {
	lits := make([]cnf.Lit, 0, len(written))
	for _, w := range written {
		l := c.names.dense(w)
		if int(l) >= len(c.values) {
			c.values, c.counts = extend(c.values, 2*len(c.names.written)), extend(c.counts, 2*len(c.names.written))
		}
		if c.values[l] == 0 {
			c.values[l], lits = isTrue, append(lits, l)
		}
	}
	for _, l := range lits {
		c.values[l] = 0
	}
	return lits
}

func (c *lratChecker) written(lits []cnf.Lit) []cnf.Lit {
	written := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		written[i] = c.names.asWritten(l)
	}
	return written
}

func isTautology(lits []cnf.Lit) bool {
	return len(slices.CompactFunc(slices.Sorted(slices.Values(lits)), func(a, b cnf.Lit) bool { return a.Var() == b.Var() })) < len(lits)
}

// put replaces a live clause of the same number.
func (c *lratChecker) put(number int64, clause lratClause) {
	c.remove(number)
	p := c.page(number)
	if p == nil {
		p = &page{}
		c.setPage(number, p)
	}
	p.clauses[number%pageSize], p.live = clause, p.live+1
	for _, l := range clause.lits {
		c.counts[l]++
	}
}

func (c *lratChecker) remove(number int64) (wasLive bool) {
	clause := c.at(number)
	if clause == nil {
		return false
	}
	for _, l := range clause.lits {
		c.counts[l]--
	}
	p := c.page(number)
	if *clause, p.live = (lratClause{}), p.live-1; p.live == 0 {
		c.setPage(number, nil)
	}
	return true
}

// falsify makes lits false, but for except, and reports whether one of them is true already.
func (c *lratChecker) falsify(lits []cnf.Lit, except cnf.Lit) (satisfied bool) {
	for _, l := range lits {
		if l != except && c.values[l] == 0 {
			c.values[l], c.values[l.Not()], c.trail = isFalse, isTrue, append(c.trail, l)
		}
		satisfied = satisfied || l != except && c.values[l] == isTrue
	}
	return satisfied
}

func (c *lratChecker) backtrack(length int) {
	for _, l := range c.trail[length:] {
		c.values[l], c.values[l.Not()] = 0, 0
	}
	c.trail = c.trail[:length]
}

// verify returns why a lemma does not hold, or "".
func (c *lratChecker) verify(lemma []cnf.Lit, hints []int64) (cause string) {
	defer c.backtrack(0)
	if c.used = c.used[:0]; c.falsify(lemma, 0) {
		return ""
	}
	conflict, groups, cause := c.follow(hints)
	switch {
	case conflict || cause != "":
		return cause
	case len(lemma) == 0:
		return "does not follow: its hints end without a conflict"
	}
	c.stats.RATLemmas++
	return c.verifyRAT(lemma[0], groups)
}

// follow goes through the hints up to the next negative one, and returns those from there on.
func (c *lratChecker) follow(hints []int64) (conflict bool, rest []int64, cause string) {
	for ; len(hints) > 0 && hints[0] > 0; hints = hints[1:] {
		if conflict {
			continue
		}
		clause := c.at(hints[0])
		if clause == nil {
			return false, nil, fmt.Sprintf("has the hint %d, which is no live clause", hints[0])
		}
		open, count := cnf.Lit(0), 0
		for _, l := range clause.lits {
			if c.values[l] != isFalse {
				open, count = l, count+1
			}
		}
		switch conflict = count == 0; {
		case count > 1:
			return false, nil, fmt.Sprintf("has the hint %d, which is neither unit nor false", hints[0])
		case count == 1 && c.values[open] == isTrue:
			continue
		case count == 1:
			c.values[open], c.values[open.Not()], c.trail = isTrue, isFalse, append(c.trail, open)
		}
		c.used = append(c.used, clause.line)
	}
	return conflict, hints, ""
}

func (c *lratChecker) verifyRAT(pivot cnf.Lit, groups []int64) (cause string) {
	listed, length, step := 0, len(c.trail), uint32(c.stats.Steps)|1<<31
	for len(groups) > 0 {
		number, partner := -groups[0], c.at(-groups[0])
		if partner == nil || partner.listedIn == step || !slices.Contains(partner.lits, pivot.Not()) {
			return fmt.Sprintf("has the partner %d, which is repeated, or is no live clause with the negation of its first literal", number)
		}
		partner.listedIn, listed, c.used = step, listed+1, append(c.used, lrat.Partner|partner.line)
		conflict := c.falsify(partner.lits, pivot.Not())
		for groups = groups[1:]; conflict && len(groups) > 0 && groups[0] > 0; {
			groups = groups[1:]
		}
		if !conflict {
			conflict, groups, cause = c.follow(groups)
		}
		if c.backtrack(length); !conflict {
			return cmp.Or(cause, fmt.Sprintf("is not RAT: the hints for the partner %d end without a conflict", number))
		}
	}
	if listed == c.counts[pivot.Not()] {
		return ""
	}
	// A partner whose resolvent is satisfied need not be listed.
	for _, p := range slices.Concat(c.near, slices.Collect(maps.Values(c.far))) {
		for i := 0; p != nil && i < pageSize; i++ {
			partner := &p.clauses[i]
			if partner.listedIn != step && slices.Contains(partner.lits, pivot.Not()) &&
				!slices.ContainsFunc(partner.lits, func(l cnf.Lit) bool { return l != pivot.Not() && c.values[l] == isTrue }) {
				return fmt.Sprintf("does not follow: its hints end without a conflict, and it lists no resolvent with %s", steps.Quote(c.written(partner.lits)))
			}
		}
	}
	return ""
}
