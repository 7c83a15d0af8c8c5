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

// Plan is a whole experiment. Each shard stores it when it starts, so that a merge needs
// neither the solvers nor the formulas, and knows which runs the absent shards have to make.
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
	return p.Shard.Valid() && len(p.Formulas) > 0 && p.Repeat > 0 && p.TimeLimit > 0 && p.BaselineIndex() >= 0
}

// BaselineIndex returns the place of the baseline among the solvers, or -1.
func (p *Plan) BaselineIndex() int {
	return slices.IndexFunc(p.Solvers, func(s Solver) bool { return s.Name == p.Baseline })
}

// Setups lists the runs on the formulas file by file, so that a drift in the machine's speed meets all solvers alike.
func (p *Plan) Setups(formulas ...Formula) (setups []Setup) {
	for _, f := range formulas {
		for seed := 1; seed <= p.Repeat; seed++ {
			for _, s := range p.Solvers {
				setups = append(setups, Setup{s.Name, f.Name, seed, s.Command, s.Programs, f.Sum, p.TimeLimit, p.MemoryLimit})
			}
		}
	}
	return setups
}

// Includes reports whether the plan has a run with that setup.
func (p *Plan) Includes(s Setup) bool {
	return 1 <= s.Seed && s.Seed <= p.Repeat && s.TimeLimit == p.TimeLimit && s.MemoryLimit == p.MemoryLimit &&
		slices.Contains(p.Solvers, Solver{s.Solver, s.Command, s.Programs}) &&
		slices.ContainsFunc(p.Formulas, func(f Formula) bool { return f.Name == s.Instance && f.Sum == s.Formula })
}

// Skip tells of a formula that a shard could not read.
type Skip struct {
	Instance string `json:"instance"`
	Cause    string `json:"cause"`
}
