package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

const noticesHead = `lasolve's programs hold the following work of others. They also hold Go's
runtime and standard library, which have the licence of golang.org/x/sys.
`

// linkedFolders has `go list` print a title and a folder: for each other module, and for each package of lasolve's own that embeds files.
const linkedFolders = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}	{{.Dir}}{{else if $.EmbedFiles}}{{$.ImportPath}}	{{$.Dir}}{{end}}{{end}}`

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|notice|copying|patents)([.-](md|txt))?$`)

// writeNotices writes the licences of all that the packages link or embed.
func writeNotices(w io.Writer, packages string) error {
	list := exec.Command("go", "list", "-deps", "-f", linkedFolders, packages)
	list.Stderr = os.Stderr
	listing, err := list.Output()
	if err != nil {
		return err
	}
	text := noticesHead
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(listing)))) {
		title, folder, _ := strings.Cut(strings.TrimSpace(line), "\t")
		found, err := licences(title, os.DirFS(folder))
		if err != nil {
			return err
		}
		text += found
	}
	_, err = io.WriteString(w, text)
	return err
}

// licences returns the text of all licence files in a folder and below it. Only lasolve's own packages may have none.
func licences(title string, folder fs.FS) (text string, err error) {
	err = fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !licenceName.MatchString(entry.Name()) {
			return err
		}
		licence, err := fs.ReadFile(folder, name)
		text += fmt.Sprintf("\n======== %s: %s\n\n%s", title, name, licence)
		return err
	})
	if err == nil && text == "" && !strings.HasPrefix(title, "github.com/lasolve/lasolve/") {
		err = fmt.Errorf("the module %s has no licence file", title)
	}
	return text, err
}
