// Package protocol has a run's messages, their msgpack frames, and a reliable link
// on top of frames that may be lost. It touches no network.
//
// The master sends each incarnation Orders, and gets Reports, all over that
// incarnation's Link. Batches of shared clauses go to all, and may be lost.
package protocol

import (
	"math"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/tree"
)

type (
	// ID names an incarnation.
	ID = shared.ID
	// Lane is one of its jobs.
	Lane = shared.Lane
	// Clause is the form that the engine has too.
	Clause = shared.Clause
)

// An incarnation has so many Lanes. A job that has it to itself has FullWeight.
const (
	Lanes      = shared.Lanes
	FullWeight = 1000
)

// An incarnation has a checker for each lane, and the InputChecker for its search of the input.
const (
	InputChecker = Lanes
	Checkers     = Lanes + 1
)

// maxProofVar is the greatest variable that binary DRAT is written with.
const maxProofVar = 1<<31 - 1

// Setup begins an epoch: one search of one base. It ends all jobs of the epoch before.
type Setup struct {
	engine.Setup
	// Epoch rises within a run. Reports and batches name theirs.
	Epoch uint64
	// Grows says that the base is the run's input, of which Base and Frozen have
	// only what is new to the incarnation. Forgets has it drop what it knows of the input.
	Grows, Forgets bool
	// MappedLits, if positive, counts the literals of a base that the incarnation maps. Base has none then.
	MappedLits int
	// IsSent keeps the master from having the base mapped, for a driver may have room for only one. It does not travel.
	IsSent bool
	// WritesDRAT asks for that, and Checks for steps with hints. Those are checked on
	// the spot unless SendsSteps is set. WritesLines is as in check.Search.
	WritesDRAT, Checks, SendsSteps, WritesLines bool
	// Lockstep has the incarnations work in turns.
	Lockstep bool
}

func (*Setup) kind() string { return "setup" }

func (m *Setup) code(c *coder) {
	number(c, &m.Epoch, math.MaxUint64)
	number(c, &m.Input.Vars, cnf.MaxVars)
	c.vars = m.Input.Vars
	c.formula(&m.Input)
	c.require(m.Input.Vars <= len(m.Input.Lits), "the input has more variables than literals")
	number(c, &m.Base.Vars, cnf.MaxVars)
	c.vars = m.Base.Vars
	c.formula(&m.Base)
	number(c, &m.MappedLits, math.MaxInt32)
	words(c, &m.Names, 0, maxProofVar)
	c.require(len(m.Names) == 0 || len(m.Names) == c.vars+1, "the names do not match the base")
	number(c, &m.Condition, maxProofVar)
	c.flag(&m.WritesDRAT, &m.Checks, &m.SendsSteps, &m.WritesLines)
	restricted := m.SplitVars != nil
	c.flag(&m.Grows, &m.Forgets, &m.Unsimplified, &m.EasyOnly, &m.Lockstep, &restricted)
	if restricted && c.reading() {
		m.SplitVars = []cnf.Var{}
	}
	c.variables(&m.SplitVars)
	c.variables(&m.Frozen)
	c.lits(&m.Goals)
	c.lits(&m.Assumed)
	blob(c, &m.Phases)
	number(c, &m.Seed, math.MaxUint64)
	number(c, &m.ExportDepths, engine.MaxDepth+1)
	number(c, &m.Slowdown, engine.CheckedSlowdown)
	number(c, &m.EnumerateAfter, math.MaxInt64)
	c.tuning(&m.Tuning)
}

// Order steers a lane of an incarnation. One whose Assignment is not the current
// one kills the job in hand, and starts Job if there is one.
type Order struct {
	// Setup comes with the first order of an epoch, and takes effect before the rest.
	Setup      *Setup
	Lane       Lane
	Assignment uint64
	Job        *Job
	Role       engine.Role
	// Weight is the lane's part of the ticks. With 0 it runs only when the other cannot.
	Weight int
	// Team counts the searches of the node that divide simplification among them.
	Team int
	// Style, unless 0, is the one that a search is to go on in.
	Style shared.Style
	// WantSnapshot asks the job in hand for its snapshot, before any kill.
	WantSnapshot bool
	// GiveUp asks for a branch, and Yield for all of them. Fresh has proof variables for that, or for a split.
	GiveUp, Yield bool
	Fresh         cnf.Var
	// Queries, if there are any, replace those of the job.
	Queries []engine.Query

	// In lockstep, an order that BeginsTurn is for no lane. It lets the orders before it take effect, with its Batches.
	BeginsTurn bool
	Batches    []Batch
	// An order with Pacing says nothing else.
	Pacing *Pacing
}

// Pacing bounds what an incarnation sends.
type Pacing struct {
	// ReportFactor multiplies the tuning's ReportTicks.
	ReportFactor int
	// ExportRate is the literals of long clauses that a job may export in a million ticks.
	ExportRate int
	// RoundFactor multiplies ShortestRound, and the tuning's ReportTicks between two offers.
	RoundFactor int
}

// ShortestRound is the time for which the master or a relay collects clauses, in a small run.
const ShortestRound = 20 * time.Millisecond

// MostExportRate is as good as no bound.
const MostExportRate = 1 << 24

func (m *Pacing) code(c *coder) {
	number(c, &m.ReportFactor, math.MaxUint16)
	number(c, &m.ExportRate, MostExportRate)
	number(c, &m.RoundFactor, math.MaxUint16)
}

func (*Order) kind() string { return "order" }

func (m *Order) code(c *coder) {
	optional(c, &m.Setup, (*Setup).code)
	number(c, &m.Lane, Lanes-1)
	number(c, &m.Assignment, math.MaxUint64)
	optional(c, &m.Job, (*Job).code)
	number(c, &m.Role, uint64(engine.Leaf))
	number(c, &m.Weight, FullWeight)
	number(c, &m.Team, math.MaxInt32)
	number(c, &m.Style, shared.Styles)
	c.flag(&m.WantSnapshot, &m.GiveUp, &m.Yield)
	number(c, &m.Fresh, maxProofVar)
	list(c, &m.Queries, c.query)
	c.flag(&m.BeginsTurn)
	list(c, &m.Batches, func(b *Batch) { b.code(c) })
	optional(c, &m.Pacing, (*Pacing).code)
}

// Job is a node, and what to do with it.
type Job struct {
	Position tree.Position
	Path     []engine.Edge
	Method   engine.Method
	Variant  int
	Snapshot []cnf.Lit
	// Pool has the pooled clauses that hold at the node. It stands in for all batches up to Serial.
	Pool   []Batch
	Serial uint64
}

func (m *Job) code(c *coder) {
	c.position(&m.Position)
	list(c, &m.Path, c.edge)
	c.require(len(m.Path) == m.Position.Depth() && len(m.Path) <= engine.MaxDepth, "the path does not lead to the position")
	number(c, &m.Method, uint64(engine.Enumerate))
	number(c, &m.Variant, math.MaxInt32)
	c.lits(&m.Snapshot)
	list(c, &m.Pool, func(b *Batch) { b.code(c) })
	number(c, &m.Serial, math.MaxUint64)
}

func (c *coder) edge(e *engine.Edge) {
	c.formula(&e.Constraints)
	number(c, &e.Name, maxProofVar)
	c.fraction(&e.Share, 1)
}

// fraction codes a real number from 0 to limit. The bits of such numbers are in their order.
func (c *coder) fraction(field *float64, limit float64) {
	bits := math.Float64bits(*field)
	number(c, &bits, math.Float64bits(limit))
	*field = math.Float64frombits(bits)
}

// Batch holds clauses that the node at Tag implies.
type Batch struct {
	Epoch uint64
	Tag   tree.Position
	// Name is the proof variable of that node.
	Name cnf.Var
	// Serial numbers the batches that the master publishes.
	Serial  uint64
	Clauses []Clause
}

func (*Batch) kind() string { return "batch" }

func (m *Batch) code(c *coder) {
	number(c, &m.Epoch, math.MaxUint64)
	c.position(&m.Tag)
	number(c, &m.Name, maxProofVar)
	number(c, &m.Serial, math.MaxUint64)
	c.clauses(&m.Clauses)
}

// Offer has exports that no proof or check rests on, and may be lost. Incarnations send
// one to the relay of their machine, and that sends the best of theirs to the master.
type Offer struct {
	Batch Batch
	// Credit is the literals that the relay may pass on for it, and RoundFactor is as in Pacing.
	Credit, RoundFactor int
}

// RelayChoice is how many times more an incarnation offers to a relay than that passes on.
const RelayChoice = 2

func (*Offer) kind() string { return "offer" }

func (m *Offer) code(c *coder) {
	m.Batch.code(c)
	number(c, &m.Credit, MostExportRate)
	number(c, &m.RoundFactor, math.MaxUint16)
}

// Report is an incarnation's news since its last one.
type Report struct {
	// Epoch, Lane, Assignment and Position are those of the job that the news is about.
	Epoch      uint64
	Lane       Lane
	Assignment uint64
	Position   tree.Position
	// Proof has the steps that everything else here rests on.
	Proof []byte
	// Steps has the same for the checker of that number: its summary, or with Setup.SendsSteps
	// what it is to check. Flaw names a step that it has refused. Grows is that of the epoch.
	Steps   []cnf.Lit
	Checker int
	Flaw    string
	Grows   bool
	Exports []Batch
	// Seen says that no batch up to this serial will be imported any more.
	Seen     uint64
	Snapshot []cnf.Lit
	Children []engine.Edge
	Replies  []engine.Reply

	Outcome      engine.Outcome
	RefutedDepth int
	// Failed has the assumptions that a refutation rests on.
	Failed []cnf.Lit
	// A job that is Satisfied has a Model of the base, or else an InputModel.
	Model, InputModel cnf.Model
	// Conflicts counts those of this job, and Stats the work of all the lane's jobs.
	Conflicts int64
	Stats     engine.Stats
	Signs     engine.Signs
	// Memory is what the process holds, in bytes, and Times where its time has gone.
	Memory int64
	Times  shared.Times
	// Relay names the one that it gets its batches from, or is 0.
	Relay uint32
	// In lockstep, a report that EndsTurn has no other news.
	EndsTurn bool
}

func (*Report) kind() string { return "report" }

func (m *Report) code(c *coder) {
	number(c, &m.Epoch, math.MaxUint64)
	number(c, &m.Lane, Lanes-1)
	number(c, &m.Assignment, math.MaxUint64)
	c.position(&m.Position)
	blob(c, &m.Proof)
	words(c, &m.Steps, 0, math.MaxUint32)
	number(c, &m.Checker, Checkers-1)
	text(c, &m.Flaw)
	c.flag(&m.Grows)
	list(c, &m.Exports, func(b *Batch) { b.code(c) })
	number(c, &m.Seen, math.MaxUint64)
	c.lits(&m.Snapshot)
	list(c, &m.Children, c.edge)
	list(c, &m.Replies, c.reply)
	number(c, &m.Outcome, uint64(engine.Waiting))
	number(c, &m.RefutedDepth, uint64(m.Position.Depth()))
	c.lits(&m.Failed)
	blob(c, &m.Model)
	blob(c, &m.InputModel)
	number(c, &m.Conflicts, math.MaxInt64)
	for _, counter := range m.Stats.Counters() {
		number(c, counter, math.MaxInt64)
	}
	c.signs(&m.Signs)
	number(c, &m.Memory, math.MaxInt64)
	for i := range m.Times {
		number(c, &m.Times[i], math.MaxInt64)
	}
	number(c, &m.Relay, math.MaxUint32)
	c.flag(&m.EndsTurn)
}

func (c *coder) signs(s *engine.Signs) {
	c.fraction(&s.Refuted, 1)
	c.fraction(&s.Left, 1)
	c.fraction(&s.Glue, cnf.MaxVars)
	c.fraction(&s.Level, cnf.MaxVars)
	c.flag(&s.Walking, &s.Progressed)
	number(c, &s.Unsatisfied, math.MaxInt32)
	for i := range s.UsedImports {
		number(c, &s.UsedImports[i], math.MaxInt32)
	}
}
