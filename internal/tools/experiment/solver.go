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
	path  string // of the program that the first word names
	// programs holds that program and the others among the words, as in "taskset 1 kissat {}".
	programs []string
	identity string // the hash of the programs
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
	named := map[string]bool{}
	for _, s := range solvers {
		if named[s.name] {
			return nil, fmt.Errorf("two solvers are named %q", s.name)
		}
		named[s.name] = true
	}
	return solvers, nil
}

func parseSolver(spec string) (*solver, error) {
	name, command, found := strings.Cut(spec, "=")
	if name = strings.TrimSpace(name); !found || name == "" {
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

// locate finds the solver's programs and notes what they are now.
func (s *solver) locate(hashes *hashCache) (err error) {
	if s.path, err = exec.LookPath(s.words[0]); err != nil {
		return fmt.Errorf("solver %q: cannot run %q: %w", s.name, s.words[0], errors.Unwrap(err))
	}
	for _, word := range s.words {
		if path, err := exec.LookPath(word); err == nil {
			s.programs = append(s.programs, path)
		}
	}
	s.identity, err = s.currentIdentity(hashes)
	return err
}

func (s *solver) currentIdentity(hashes *hashCache) (string, error) {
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
	args := [][]byte{[]byte(s.path)}
	for _, word := range s.words[1:] {
		args = append(args, []byte(fill.Replace(word)))
	}
	return args
}
