package engine_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
)

func ExampleSolver() {
	var s engine.Solver
	if err := errors.Join(s.Add(1, 2), s.Add(-1, 3), s.Add(-2)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Solve(context.Background()))
	fmt.Println(s.Model())

	if err := s.Add(-3); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Solve(context.Background()))
	// Output:
	// true <nil>
	// [1 -2 3] <nil>
	// false <nil>
}

// Failed explains why some wishes cannot all be met.
func ExampleSolver_Failed() {
	const editor, mailer, game, oldLibrary, newLibrary = 1, 2, 3, 4, 5
	var s engine.Solver
	err := errors.Join(s.Add(-editor, newLibrary), s.Add(-game, oldLibrary), s.Add(-oldLibrary, -newLibrary))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Solve(context.Background(), editor, mailer, game))
	fmt.Println(s.Failed())

	fmt.Println(s.Solve(context.Background(), editor, mailer))
	fmt.Println(s.Value(newLibrary))
	// Output:
	// false <nil>
	// [1 3] <nil>
	// true <nil>
	// true <nil>
}

// A clause that forbids each model in turn lists them all.
func ExampleSolver_Model() {
	var s engine.Solver
	if err := s.Add(1, 2, 3); err != nil {
		log.Fatal(err)
	}
	for count := 0; ; count++ {
		sat, err := s.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		if !sat {
			fmt.Println(count, "models")
			return
		}
		model, err := s.Model()
		if err != nil {
			log.Fatal(err)
		}
		for i := range model {
			model[i] = -model[i]
		}
		if err := s.Add(model...); err != nil {
			log.Fatal(err)
		}
	}
	// Output: 7 models
}

// A clause with a selector counts only while the selector is assumed.
func ExampleSolver_Solve_selector() {
	const selector = 100
	var s engine.Solver
	if err := errors.Join(s.Add(1), s.Add(-selector, -1)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Solve(context.Background(), selector))
	// This withdraws the clause for good, and frees its memory.
	if err := s.Add(-selector); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Solve(context.Background()))
	// Output:
	// false <nil>
	// true <nil>
}

func ExampleSolver_AddFormula() {
	input, err := cnf.Read(strings.NewReader("p cnf 2 2\n1 2 0\n-1 0\n"), cnf.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	s := engine.NewSolver(engine.SolverOptions{Seed: 7})
	if err := s.AddFormula(&input.Formula); err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	switch sat, err := s.Solve(ctx); {
	case err != nil:
		fmt.Println("no answer:", err)
	case sat:
		fmt.Println(s.Model())
	default:
		fmt.Println("no model")
	}
	// Output: [-1 2] <nil>
}
