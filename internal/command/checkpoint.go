package command

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/command/checkpoint"
	"github.com/lasolve/lasolve/internal/run"
)

// CheckpointConfig says where a run is saved, if anywhere, and how often.
type CheckpointConfig struct {
	CheckpointPath  string
	CheckpointEvery time.Duration
}

type checkpointStats struct {
	Saves int `json:"saves"`
	// Seconds is the master's time in saving the base and the states.
	Seconds        float64      `json:"seconds"`
	EarlierRuns    int          `json:"earlier_runs"`
	EarlierSeconds float64      `json:"earlier_seconds"`
	EarlierWork    engine.Stats `json:"earlier_work"`
}

// saver belongs to the work's goroutine, but for its last three fields.
type saver struct {
	// folder stays locked until the process ends, since the work may outlast the invocation.
	folder  *checkpoint.Folder
	journal *checkpoint.Journal
	earlier checkpoint.State
	timer   *checkpoint.Timer
	began   time.Time
	// stopSearch is nil outside the search, and once its last save is made.
	stopSearch      func()
	hurried, failed bool

	toldToEnd atomic.Pointer[time.Time]
	writing   atomic.Bool
	// lastSave, which the invocation's mutex guards, is nil until the search begins.
	lastSave chan error
}

// loadCheckpoint returns what there is to go on from, or nil. It changes no file before it has accepted it.
func (v *invocation) loadCheckpoint(input *cnf.Input, q run.Question) (earlier *ask.Earlier, err error) {
	s, wantsProof := &v.saver, v.ProofPath != ""
	if s.folder == nil {
		return nil, nil
	}
	base, state, err := s.folder.Load(&input.Formula)
	switch {
	case err != nil:
		return nil, err
	case state == nil && wantsProof:
		s.journal, err = s.folder.BeginProof(v.proofForm())
	case state == nil:
	case wantsProof && !state.HasProof():
		return nil, fmt.Errorf("the checkpoint in %s was made without a proof, and cannot make up for it; leave out -proof, or start afresh in another folder", v.CheckpointPath)
	case v.Check && !state.HasProof() && state.Checked == nil:
		return nil, fmt.Errorf("the checkpoint in %s was made without a proof or a check, and cannot make up for it; leave out -check, or start afresh in another folder", v.CheckpointPath)
	case v.ProofPlain && !state.Plain:
		return nil, fmt.Errorf("the checkpoint in %s has a proof that may name new variables; leave out -proof-plain, or start afresh in another folder", v.CheckpointPath)
	case state.SR && wantsProof && v.ProofFormat != SR:
		return nil, fmt.Errorf("the checkpoint in %s has an SR proof, which cannot become DRAT or LRAT; add -proof-format sr, or start afresh in another folder", v.CheckpointPath)
	default:
		earlier = &ask.Earlier{Saved: state.Saved, Base: base, Runs: state.Runs}
		if err := earlier.Fits(input, q, v.Options.SplitVars); err != nil {
			return nil, fmt.Errorf("cannot resume from the checkpoint in %s: %w", v.CheckpointPath, err)
		}
		err = v.takeOver(base, state)
	}
	if err != nil {
		return nil, fmt.Errorf("keeping the proof in the checkpoint: %w", err)
	}
	counts := checkpointStats{EarlierRuns: s.earlier.Runs, EarlierSeconds: s.earlier.Elapsed.Seconds(), EarlierWork: s.earlier.Work}
	v.locked(func() { v.stats.Checkpoint = &counts })
	return earlier, nil
}

func (v *invocation) takeOver(base *engine.Base, state *checkpoint.State) (err error) {
	s := &v.saver
	s.earlier = checkpoint.State{Runs: state.Runs, Elapsed: state.Elapsed, Work: state.Work, SR: state.SR, Plain: state.Plain}
	size := size{Variables: base.Formula.Vars, Clauses: base.Formula.Len()}
	v.locked(func() { v.stats.Base = size })
	nodes, clauses := state.Size()
	v.say("resuming from %s after %.1f s and %d conflicts: %d open nodes, %d pooled clauses", v.CheckpointPath, state.Elapsed.Seconds(), state.Work.Conflicts, nodes, clauses)
	if !state.HasProof() {
		return nil
	}
	if v.ProofPath == "" && !v.Check {
		v.comment("the checkpoint's proof is carried on, in case a later run wants it")
	}
	s.journal, err = s.folder.ResumeProof(state)
	return err
}

// beginSaving stores the base and a first state. From then on, stop ends the search once its progress is saved.
func (v *search) beginSaving(ctx context.Context, input *cnf.Input, base *engine.Base, stop func()) (err error) {
	s := &v.saver
	if s.folder == nil {
		return nil
	}
	s.timer = checkpoint.NewTimer(v.CheckpointEvery, len(base.Formula.Lits))
	if s.earlier.Runs == 0 {
		s.earlier.SR, s.earlier.Plain = v.ProofFormat == SR && base.Stats.SymmetryUnits+base.Stats.SymmetryClauses > 0, v.ProofPlain
		err = v.writeCheckpoint(func() error { return s.folder.SaveBase(&input.Formula, base) })
	}
	if err == nil {
		err = v.save()
	}
	if err != nil {
		return err
	}
	v.locked(func() { s.lastSave = make(chan error, 1) })
	s.began, s.stopSearch = time.Now(), stop
	return ctx.Err()
}

// saveLast saves an answer too, for checking its proof may be cut short, and printing it may fail.
func (v *search) saveLast() {
	if v.saver.stopSearch != nil {
		failure := v.save()
		v.endSaving(failure)
		if failure != nil {
			v.warn(failure.Error())
		}
	}
}

func (v *search) saveIfDue() {
	s, m := &v.saver, v.run.Master
	if s.stopSearch == nil {
		return
	}
	if told := s.toldToEnd.Load(); told != nil && !s.hurried {
		s.hurried = true
		s.timer.Hurry(m, told.Sub(s.began))
	}
	if !s.timer.Due(m, time.Since(s.began)) {
		return
	}
	err := v.save()
	s.timer.Saved(time.Since(s.began))
	switch {
	case s.hurried:
		s.stopSearch()
		v.endSaving(err)
	case err != nil && !s.failed:
		v.warn(fmt.Sprintf("%v; the earlier one stands, and the run goes on", err))
	}
	s.failed = err != nil
}

func (v *invocation) endSaving(err error) {
	if v.saver.stopSearch != nil {
		v.saver.stopSearch = nil
		v.saver.lastSave <- err
	}
}

func (v *search) save() error {
	s := &v.saver
	return v.writeCheckpoint(func() error {
		if errors.Is(v.run.Master.Err(), run.ErrRefused) {
			return errors.New("a step has failed its check")
		}
		state := checkpoint.State{Runs: s.earlier.Runs + 1, Elapsed: s.earlier.Elapsed + time.Since(v.start), Work: v.run.Work(), Saved: v.file.Save(), SR: s.earlier.SR, Plain: s.earlier.Plain}
		state.Work.Add(s.earlier.Work)
		err := s.folder.Save(state)
		if err == nil {
			v.locked(func() { v.stats.Checkpoint.Saves++ })
		}
		return err
	})
}

func (v *invocation) writeCheckpoint(write func() error) error {
	began := time.Now()
	v.saver.writing.Store(true)
	defer v.saver.writing.Store(false)
	err := write()
	v.locked(func() { v.stats.Checkpoint.Seconds += time.Since(began).Seconds() })
	if err != nil {
		return fmt.Errorf("saving the checkpoint: %w", err)
	}
	return nil
}

// awaitLastSave has a search that is told to end saved first. Only a disk at work is waited for long.
func (v *invocation) awaitLastSave() error {
	const forMaster, forDisk = 650 * time.Millisecond, 20 * time.Second
	s, now := &v.saver, time.Now()
	s.toldToEnd.Store(&now)
	var saved chan error
	v.locked(func() { saved = s.lastSave })
	if saved == nil {
		return nil
	}
	for patience := time.After(forMaster); ; patience = time.After(forMaster / 10) {
		select {
		case err := <-saved:
			if err == nil {
				v.comment("saved the checkpoint in %s; the same command resumes", v.CheckpointPath)
			}
			return err
		case <-patience:
		}
		if time.Since(now) > forDisk {
			return errors.New("saving the checkpoint: the disk takes too long; the earlier one stands")
		}
		if !s.writing.Load() && len(saved) == 0 {
			v.warn("there was no time for a last checkpoint; the earlier one stands")
			return nil
		}
	}
}

// removeCheckpoint follows an answer that has reached the user, so the work has ended.
func (v *invocation) removeCheckpoint() {
	if folder := v.saver.folder; folder != nil {
		if err := folder.Remove(); err != nil {
			v.Warn(fmt.Sprintf("the checkpoint is of no more use, and cannot be removed: %v", err))
		}
	}
}
