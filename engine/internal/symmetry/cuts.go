package symmetry

import "github.com/lasolve/lasolve/engine/cnf"

// cut is a clause with the symmetry that justifies it. Where the clause is false,
// the symmetry makes its first literal true, and keeps all other clauses true.
type cut struct {
	clause   []cnf.Lit
	symmetry permutation
}

// cutsFor returns the cuts leader ∨ ¬k for the rivals k that it finds a symmetry
// for. It calls find only for those that no product of the earlier ones reaches.
func (f *finder) cutsFor(leader cnf.Lit, rivals []cnf.Lit, find func(leader, rival cnf.Lit) permutation) (cuts []cut) {
	const mostFailures = 2
	open := make(map[cnf.Lit]bool, len(rivals))
	for _, k := range rivals {
		open[k] = true
	}
	add := func(k cnf.Lit, p permutation) {
		cuts, open[k] = append(cuts, cut{[]cnf.Lit{leader, k.Not()}, p}), false
	}
	failures := 0
	for _, k := range rivals {
		if !open[k] {
			continue
		}
		p := find(leader, k)
		if p == nil {
			failures++
			if failures >= mostFailures+len(cuts) {
				break
			}
			continue
		}
		add(k, p)
		f.images.load(p)
		f.charge(len(p) + len(cuts))
		for i := 0; i < len(cuts); i++ {
			if reached := f.images.of(cuts[i].clause[1].Not()); open[reached] {
				f.charge(3 * (len(p) + len(cuts[i].symmetry)))
				add(reached, f.images.after(cuts[i].symmetry, p, f.spare))
			}
		}
		f.images.unload(p)
	}
	return cuts
}
