package store

import (
	"fmt"
	"slices"
)

// Shard is one of Count parts of an experiment. Index counts from 1.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Valid reports whether there is such a shard.
func (s Shard) Valid() bool { return 1 <= s.Index && s.Index <= s.Count }

// Plan is the whole experiment as one shard saw it when it started. With it, a merge
// needs neither the solvers nor the formulas, and knows what the absent shards owe.
type Plan struct {
	Shard       Shard     `json:"shard"`
	Solvers     []Solver  `json:"solvers"`
	Formulas    []Formula `json:"formulas"`
	Repeat      int       `json:"repeat"`
	TimeLimit   float64   `json:"time_limit_seconds"`
	MemoryLimit int64     `json:"memory_limit_bytes"`
	Baseline    string    `json:"baseline"`
	Noise       float64   `json:"noise_seconds"`
	// NamedFiles gives the SHA-256 of each file that a solver's command names.
	NamedFiles map[string]string `json:"named_files,omitempty"`
}

// Solver is a solver of a plan.
type Solver struct {
	Name     string `json:"name"`
	Command  string `json:"command"`
	Programs string `json:"programs_sha256"`
}

// Formula is a file of a plan.
type Formula struct {
	Name     string `json:"name"`
	Sum      string `json:"sha256"`
	Class    string `json:"class,omitempty"`
	Family   string `json:"family,omitempty"`
	Expected Result `json:"expected,omitempty"`
}

func (p *Plan) valid() bool {
	return p.Shard.Valid() && len(p.Formulas) > 0 && p.Repeat > 0 && p.TimeLimit > 0 &&
		slices.ContainsFunc(p.Solvers, func(s Solver) bool { return s.Name == p.Baseline })
}

// Skip tells of a formula that a shard could not read.
type Skip struct {
	Instance string `json:"instance"`
	Cause    string `json:"cause"`
}
