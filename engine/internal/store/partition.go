package store

import "github.com/lasolve/lasolve/engine/cnf"

// Partition is a union-find of variables, whose sets are named by their least member.
type Partition []cnf.Var

// NewPartition puts each variable below size in a set of its own.
func NewPartition(size int) Partition {
	p := make(Partition, size)
	for v := range p {
		p[v] = cnf.Var(v)
	}
	return p
}

// Find returns the name of the set of v.
func (p Partition) Find(v cnf.Var) cnf.Var {
	for p[v] != v {
		p[v] = p[p[v]]
		v = p[v]
	}
	return v
}

// Join unites the sets of a and b.
func (p Partition) Join(a, b cnf.Var) {
	a, b = p.Find(a), p.Find(b)
	p[max(a, b)] = min(a, b)
}
