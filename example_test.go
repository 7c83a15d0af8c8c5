package lasolve_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"github.com/lasolve/lasolve"
	"github.com/lasolve/lasolve/engine/cnf"
)

func Example() {
	s, err := lasolve.New(lasolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	if err := errors.Join(s.Add(1, 2), s.Add(-1, 3)); err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	fmt.Println(s.Solve(ctx, -2))
	fmt.Println(s.Model())
	fmt.Println(s.Solve(ctx, -2, -3))
	fmt.Println(s.Failed())
	// Output:
	// true <nil>
	// [1 -2 3] <nil>
	// false <nil>
	// [-2 -3] <nil>
}

func ExampleSolver_Models() {
	s, err := lasolve.New(lasolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	if err := s.Add(1, 2); err != nil {
		log.Fatal(err)
	}
	var models [][]int
	for model, err := range s.Models(context.Background(), nil) {
		if err != nil {
			log.Fatal(err)
		}
		models = append(models, model)
	}
	slices.SortFunc(models, slices.Compare)
	fmt.Println(models)
	// Output: [[-1 2] [1 -2] [1 2]]
}

// Failed explains why some wishes cannot all be met.
func ExampleSolver_Failed() {
	const editor, mailer, game, oldLibrary, newLibrary = 1, 2, 3, 4, 5
	s, err := lasolve.New(lasolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	err = errors.Join(s.Add(-editor, newLibrary), s.Add(-game, oldLibrary), s.Add(-oldLibrary, -newLibrary))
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

// A clause with a selector counts only while the selector is assumed.
func ExampleSolver_Solve_selector() {
	const selector = 100
	s, err := lasolve.New(lasolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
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
	s, err := lasolve.New(lasolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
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
