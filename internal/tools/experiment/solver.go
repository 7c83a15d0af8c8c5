package experiment

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/internal/words"
)

const (
	filePlaceholder  = "{}"
	seedPlaceholder  = "{seed}"
	proofPlaceholder = "{proof}"
)

// solver is a command line with its grid values filled in.
type solver struct {
	name  string
	words []string
	// programs has the paths of the first word and of the other programs among the words, as in "taskset 1 kissat {}".
	programs []string
}

func parseSolvers(specs, grids []string) ([]*solver, error) {
	var solvers []*solver
	for _, spec := range specs {
		s, err := parseSolver(spec)
		if err != nil {
			return nil, fmt.Errorf("-solver %q: %w", spec, err)
		}
		solvers = append(solvers, s)
	}
	for _, grid := range grids {
		a, err := parseAxis(grid)
		if err == nil {
			solvers, err = a.expand(solvers)
		}
		if err != nil {
			return nil, fmt.Errorf("-grid %q: %w", grid, err)
		}
	}
	return solvers, nil
}

func parseSolver(spec string) (*solver, error) {
	name, command, found := strings.Cut(spec, "=")
	name = strings.TrimSpace(name)
	if !found || name == "" {
		return nil, errors.New("write it as 'NAME=COMMAND {}'")
	}
	line, err := words.Split(command)
	if err != nil {
		return nil, err
	}
	s := &solver{name: strings.ToValidUTF8(name, "\uFFFD"), words: line}
	if !s.mentions(filePlaceholder) {
		return nil, errors.New("the command has no {} to stand for the file")
	}
	return s, nil
}

func (s *solver) command() string { return words.Join(s.words) }

func (s *solver) mentions(placeholder string) bool {
	return slices.ContainsFunc(s.words, func(word string) bool { return strings.Contains(word, placeholder) })
}

// locate finds the solver's programs.
func (s *solver) locate() error {
	for i, word := range s.words {
		if path, err := exec.LookPath(word); err == nil {
			s.programs = append(s.programs, path)
		} else if i == 0 {
			return fmt.Errorf("solver %q: cannot run %q: %w", s.name, word, errors.Unwrap(err))
		}
	}
	return nil
}

func (s *solver) programSums(hashes *hashCache) (string, error) {
	sums := make([]string, len(s.programs))
	for i, program := range s.programs {
		var err error
		if sums[i], err = hashes.sum(program); err != nil {
			return "", fmt.Errorf("solver %q: %w", s.name, err)
		}
	}
	return strings.Join(sums, " "), nil
}

// namedFiles returns the state of the regular files that the arguments name, as FILE or -flag=FILE.
func (s *solver) namedFiles() map[string]fileState {
	files := map[string]fileState{}
	for _, word := range s.words[1:] {
		_, value, _ := strings.Cut(word, "=")
		for _, path := range []string{word, value} {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				files[path] = stateOf(info)
			}
		}
	}
	return files
}

func (s *solver) args(file, proof string, seed int) [][]byte {
	fill := strings.NewReplacer(filePlaceholder, file, proofPlaceholder, proof, seedPlaceholder, strconv.Itoa(seed))
	args := [][]byte{[]byte(s.programs[0])}
	for _, word := range s.words[1:] {
		args = append(args, []byte(fill.Replace(word)))
	}
	return args
}
