package proof

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// CheckOptions adjusts Check. Nothing is written unless the proof holds.
type CheckOptions struct {
	// LRAT, if set, gets the needed part of the proof as LRAT, in text unless BinaryLRAT is set.
	LRAT       io.Writer
	BinaryLRAT bool
	// Core, if set, gets the needed input clauses as DIMACS.
	Core io.Writer
	// CheckModel, if set, is called when a solver's claim of satisfiability stands
	// in place of the proof. It gets that text, and Check returns its verdict.
	CheckModel func(output io.Reader) error
	// Cores, if above 1, is how many may check a DRAT proof, unless LRAT is written. Each
	// takes a copy of the lemmas, so with a positive Memory, in bytes, fewer may be used.
	Cores  int
	Memory int64
	// Progress, if set, is called now and then on the caller's goroutine.
	Progress func(Progress)
}

// Progress is how far a check has come.
type Progress struct {
	// Steps counts those that are read. Checked is the share of them that a DRAT check has then gone back over.
	Steps   int
	Checked float64
}

const progressEvery = 1 << 10

// Stats counts what Check saw.
type Stats struct {
	// Model tells that CheckModel was called, and no proof checked.
	Model bool
	// LRAT tells that the proof is in that format. All its lemmas are checked, and its core is known only if there are outputs.
	LRAT bool
	// Steps counts additions and deletions, up to the empty clause.
	Steps int
	// Lemmas counts the clauses added until unit propagation finds a conflict.
	// Duplicates counts the copies of live clauses, which are left out of Lemmas.
	Lemmas, Duplicates int
	// CoreClauses and CoreLemmas count the input clauses and the lemmas that are
	// needed, and RATLemmas those of the latter that are RAT but not RUP.
	CoreClauses, CoreLemmas, RATLemmas int
	// KeptReasons and UnknownDeletions count ignored deletions: of a clause that
	// implies a unit, and of one that is not there.
	KeptReasons, UnknownDeletions int
	// SRLemmas counts the needed lemmas that hold only by their witness.
	SRLemmas int
}

// checker is the state of both passes.
type checker struct {
	propagator
	substitution
	part
	stats Stats
	names *names

	// firstLemma is where the input clauses end in the arena.
	firstLemma ref
	// history lists each lemma when it is added, and each clause when it is deleted.
	history region
	levels  []level

	marks       []mark // by variable
	newCore     []ref  // the clauses that the latest check has brought into the core
	newAttached int    // how many of those are watched as core clauses
	visited     []cnf.Var
	occurrences [][]ref // by literal, the core clauses; nil until a lemma needs RAT
	hints       *hints  // nil without LRAT
}

// level is the part of the trail that a lemma's addition has fixed.
type level struct {
	lemma ref
	start int
}

// Check returns nil if r holds a DRAT, SR or LRAT proof that f is unsatisfiable: binary or
// text, compressed or not. Otherwise the error names the step that fails and why.
//
// In DRAT and SR, a lemma that the refutation does not need is not checked, and a
// deletion is ignored if its clause is the reason of a unit. If ctx ends first,
// Check returns at once, and a read of r may still be under way.
func Check(ctx context.Context, f *cnf.Formula, r io.Reader, o CheckOptions) (Stats, error) {
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	source, err := newReader(readAhead(ctx, r))
	if err != nil {
		return Stats{}, err
	}
	isLRAT, whole := seemsLRAT(source.head, f.Len()), len(source.head) < headSize
	if !isLRAT && !whole {
		return checkDRAT(ctx, f, source, o)
	} else if !whole {
		return checkLRAT(ctx, f, source, o)
	}
	// A short proof can spell steps of both formats, and then either reading may hold.
	checks := []func(context.Context, *cnf.Formula, *reader, CheckOptions) (Stats, error){checkDRAT, checkLRAT}
	if isLRAT {
		slices.Reverse(checks)
	}
	stats, err := checks[0](ctx, f, source, o)
	if again, _ := newReader(bytes.NewReader(source.head)); again != nil && !stats.Model && !holds(err) {
		if other, otherErr := checks[1](ctx, f, again, o); holds(otherErr) {
			return other, otherErr
		}
	}
	return stats, err
}

var errOutput = errors.New("cannot write")

// holds reports whether the proof has passed, whatever became of the outputs.
func holds(err error) bool { return err == nil || errors.Is(err, errOutput) }

func checkDRAT(ctx context.Context, f *cnf.Formula, r *reader, o CheckOptions) (Stats, error) {
	ctx, stopFeed := context.WithCancel(ctx)
	defer stopFeed()
	c := &checker{substitution: substitution{witnesses: map[ref][]steps.Replacement{}}}
	defer c.history.free()
	defer c.free()
	if o.LRAT != nil {
		c.hints = &hints{}
		defer c.hints.log.free()
	}
	err := c.check(ctx, f, startFeed(ctx, f, r, o.CheckModel), o)
	if err != nil || c.stats.Model || o.Core == nil && o.LRAT == nil {
		return c.stats, err
	}
	needed := make([]bool, f.Len()+1) // by the number of an input clause
	for r := firstRef; r < c.firstLemma; r = c.next(r) {
		needed[c.at(r).origin] = c.at(r).flags&inCore != 0
	}
	return c.stats, o.writeResults(f, func(number int) bool { return needed[number] }, func() error { return c.writeLRAT(ctx, o, f, needed) })
}

func (c *checker) check(ctx context.Context, f *cnf.Formula, source *feed, o CheckOptions) error {
	conflict, err := c.forward(ctx, f, source, o.Progress)
	if err != nil {
		return err
	}
	c.names, c.stats.Steps, c.stats.Model = source.names, source.steps, source.isModel
	if source.isModel {
		return source.err
	}
	if err = c.verdict(ctx, conflict, source, o); err != nil && ctx.Err() == nil {
		return cmp.Or(foreignError(source.reader.head, f.Len()), source.reader.witnessError("a PR proof (DPR)"), err)
	}
	return err
}

func (c *checker) verdict(ctx context.Context, conflict ref, source *feed, o CheckOptions) (err error) {
	switch {
	case source.err != nil:
		return source.err
	case conflict != noClause:
		err = c.backward(ctx, conflict, o)
	case source.steps == 0 && source.reader.answered:
		return errors.New("this is a solver's output, with an answer but neither a proof nor a model; have the solver write a DRAT proof, and check that file")
	case source.steps == 0:
		return errors.New("the proof has no steps, and unit propagation alone does not refute the formula")
	default:
		return fmt.Errorf("the proof ends after %d steps without refuting the formula: it is cut short, or is for another formula", source.steps)
	}
	if failed, ok := errors.AsType[*lemmaError](err); ok {
		return fmt.Errorf("%s fails: %w", source.reader.describe(int(c.at(failed.lemma).origin)), err)
	}
	return err
}

// lemmaError says why a lemma does not hold.
type lemmaError struct {
	lemma ref
	cause string
}

func (e *lemmaError) Error() string { return e.cause }

func (o *CheckOptions) writeResults(f *cnf.Formula, needed func(number int) bool, writeLRAT func() error) error {
	if o.Core != nil {
		core, number := &cnf.Formula{Vars: f.Vars}, 0
		for clause := range f.Clauses() {
			if number++; needed(number) {
				core.Add(clause...)
			}
		}
		if err := cnf.Write(o.Core, core); err != nil {
			return fmt.Errorf("%w the core: %w", errOutput, err)
		}
	}
	if o.LRAT != nil {
		if err := writeLRAT(); err != nil {
			return fmt.Errorf("%w the LRAT proof: %w", errOutput, err)
		}
	}
	return nil
}

// written returns a clause's literals as the user knows them, the pivot first.
func (c *checker) written(r ref, buffer []cnf.Lit) []cnf.Lit {
	buffer = buffer[:0]
	for i, l := range c.lits(r) {
		if buffer = append(buffer, c.names.asWritten(l)); l == c.at(r).pivot {
			buffer[0], buffer[i] = buffer[i], buffer[0]
		}
	}
	return buffer
}
