package cli

import (
	"fmt"
	"go/doc/comment"
	"strings"

	"github.com/cpuguy83/go-md2man/v2/md2man"

	"github.com/lasolve/lasolve/internal/version"
)

// manPage describes a program and its subcommands on one page, the tuning options last.
func manPage(all []defined) string {
	program := all[0]
	page := fmt.Sprintf("%% %s 1 \"\" \"lasolve %s\" \"User Commands\"\n\n# NAME\n\n%s", strings.ToUpper(program.Name), version.Release, markdown(program.Name+" - "+program.Summary))
	for _, d := range all {
		page += "\n# " + strings.ToUpper(d.title) + "\n" + verbatim(d.forms()) + markdown(d.About) + groupsMarkdown(d.flags.groupsOf(ordinary, spellings))
		if len(d.Examples) > 0 {
			page += "\n### Examples\n" + verbatim(d.Examples)
		}
	}
	for _, d := range all {
		if groups := d.flags.groupsOf(tuning); len(groups) > 0 {
			page += "\n# TUNING " + strings.ToUpper(d.title) + "\n\n" + markdown(tuningNote) + groupsMarkdown(groups)
		}
	}
	return string(md2man.Render([]byte(page)))
}

func groupsMarkdown(groups []group) (text string) {
	for _, g := range groups {
		text += "\n### " + g.title + "\n"
		for _, f := range g.flags {
			synopsis, help := g.describe(f)
			text += "\n`" + synopsis + "`\n: " + markdown(help)
		}
	}
	return text
}

func markdown(text string) string {
	return string(new(comment.Printer).Markdown(new(comment.Parser).Parse(text)))
}

func verbatim(lines []string) string { return "\n```\n" + strings.Join(lines, "\n") + "\n```\n\n" }
