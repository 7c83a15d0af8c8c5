package ask

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"iter"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run"
)

// Key names a question of a stream: it is a hash of all clauses before it, and of its assumptions.
type Key [sha256.Size]byte

// Answers keeps the answers to hard questions for later runs.
type Answers interface {
	Find(Key) (answer run.Answer, found bool)
	Keep(Key, run.Answer) error
}

// Stream asks questions as they come, between clauses.
type Stream struct {
	run *run.Run
	// answers is nil if none are kept. clauses hashes those so far.
	answers Answers
	clauses hash.Hash
}

// NewStream returns the client of a new run. answers may be nil.
func NewStream(r *run.Run, answers Answers) *Stream {
	return &Stream{run: r, answers: answers, clauses: sha256.New()}
}

// Ask adds clauses, and passes on the news of a question. One that an earlier run has answered needs no search.
func (s *Stream) Ask(ctx context.Context, clauses []cnf.Lit, q run.Question, d run.Driver) iter.Seq2[run.News, error] {
	return func(yield func(run.News, error) bool) {
		s.run.Add(clauses, nil)
		keeps := s.answers != nil && q.Wanted == engine.OneModel
		var key Key
		if keeps {
			key = s.keyOf(clauses, q.Assumed)
			if answer, found := s.answers.Find(key); found {
				yield(run.News{Kind: run.Answered, Answer: answer}, s.adopt(answer, q.Assumed))
				return
			}
		}
		hard := false
		for news, err := range s.run.Ask(ctx, q, d) {
			if err == nil && news.Kind == run.Answered && hard && keeps {
				err = s.answers.Keep(key, news.Answer)
			}
			// A question that is settled at once has no other news.
			hard = true
			if !yield(news, err) {
				return
			}
		}
	}
}

func (s *Stream) keyOf(clauses, assumed []cnf.Lit) Key {
	var data []byte
	for _, l := range clauses {
		data = binary.AppendUvarint(data, uint64(l))
	}
	s.clauses.Write(data)
	return sha256.Sum256(appendList(s.clauses.Sum(nil), slices.Compact(slices.Sorted(slices.Values(assumed)))))
}

// adopt checks a kept model, and gives the run the lemma of a kept refutation.
func (s *Stream) adopt(answer run.Answer, assumed []cnf.Lit) error {
	if answer.Status == run.Satisfiable {
		return run.Verify(answer.Model, &s.run.Master.Input.Formula, assumed)
	}
	s.run.Add(append(literals.Negated(answer.Needed), 0), nil)
	return nil
}
