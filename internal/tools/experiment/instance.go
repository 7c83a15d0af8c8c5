package experiment

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// instance is a formula of the plan, with its file. Its name is unique in the experiment.
type instance struct {
	store.Formula
	path string
}

// findInstances lists the files among paths and the formulas in its folders, at any
// depth. Each is named by its path below the folder, or as given if two would clash.
func findInstances(paths []string) ([]*instance, error) {
	var instances []*instance
	seen, uses := map[string]bool{}, map[string]int{}
	for _, path := range paths {
		found, err := instancesAt(path)
		if err != nil {
			return nil, err
		}
		for _, in := range found {
			absolute, err := filepath.Abs(in.path)
			if err != nil {
				return nil, err
			}
			if !seen[absolute] {
				seen[absolute] = true
				uses[in.Name]++
				instances = append(instances, in)
			}
		}
	}
	named := map[string]bool{}
	for _, in := range instances {
		if uses[in.Name] > 1 {
			in.Name = in.path
		}
		if !utf8.ValidString(in.Name) {
			in.Name = strings.Trim(strconv.Quote(in.Name), `"`)
		}
		if named[in.Name] {
			return nil, fmt.Errorf("two files would be named %q; give their folders by absolute paths", in.Name)
		}
		named[in.Name] = true
		in.Family = guessFamily(in.Name)
	}
	return instances, nil
}

func instancesAt(root string) (found []*instance, err error) {
	info, err := os.Stat(root)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return []*instance{{store.Formula{Name: filepath.Base(root)}, filepath.Clean(root)}}, nil
	}
	// The separator has a link to a folder followed.
	err = filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		name, _ := filepath.Rel(root, path)
		switch hidden := strings.HasPrefix(filepath.Base(name), "."); {
		case err != nil || name == ".":
		case hidden && entry.IsDir(): // An experiment's own plain copies lie in one.
			return fs.SkipDir
		case !hidden && !entry.IsDir() && stem(name) != uncompressedName(name):
			found = append(found, &instance{store.Formula{Name: name}, path})
		}
		return err
	})
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("the folder %s holds no formula (*.cnf or *.dimacs, compressed or not)", root)
	}
	return found, err
}

func trimExtension(name string, extensions ...string) string {
	if extension := filepath.Ext(name); slices.Contains(extensions, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

func uncompressedName(name string) string {
	return trimExtension(name, ".gz", ".bz2", ".xz", ".lzma", ".zst", ".zstd")
}

// stem returns name without the extensions of a formula's file.
func stem(name string) string {
	return trimExtension(trimExtension(uncompressedName(name), ".cnf"), ".dimacs")
}

// guessFamily returns the instance's folder, or else the first word of its name.
func guessFamily(name string) string {
	if folder := filepath.Dir(name); folder != "." {
		return folder
	}
	name = stem(name)
	// The competitions' files start with an MD5 sum.
	if sum, rest, found := strings.Cut(name, "-"); found && len(sum) == 32 && strings.Trim(sum, "0123456789abcdef") == "" {
		name = rest
	}
	start := max(strings.IndexFunc(name, unicode.IsLetter), 0)
	if length := strings.IndexFunc(name[start:], func(c rune) bool { return !unicode.IsLetter(c) }); length > 0 {
		name = name[:start+length]
	}
	return cmp.Or(name, "other")
}
