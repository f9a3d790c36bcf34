package kernel

import (
	"context"
	"fmt"
	"go/scanner"
	"go/token"
	"regexp"
	"strings"

	"github.com/rdrls/lab/scripting"
	"github.com/rdrls/lab/scripting/internal/display"
)

const help = `Cells hold Go: imports, declarations and statements in any order. Values persist, and the last
expression is shown. The library and the common standard packages need no import, and ctx is a
context that an interrupt ends.

  %%       as on GoNB, comes between declarations and statements; here it is optional
  NAME?    show documentation, as in rdrls.RobustRLS?
  %load F  evaluate the file or folder F in this session, before the rest of the cell
  %ls      list the variables
  %reset   forget every variable and declaration
  %help    show this text
`

// magic is a line that starts with %.
type magic struct {
	offset, line int
	text         string
}

// splitMagics blanks a cell's magic lines, keeping every position, and returns them. No line of Go starts
// with %, except inside a raw string or a comment.
func splitMagics(cell string) (code string, magics []magic) {
	text := []byte(cell)
	file := token.NewFileSet().AddFile("", -1, len(text))
	var s scanner.Scanner
	s.Init(file, []byte(cell), nil, 0)
	for pos, tok, _ := s.Scan(); tok != token.EOF; pos, tok, _ = s.Scan() {
		start := file.Offset(pos)
		if tok != token.REM || start > 0 && cell[start-1] != '\n' {
			continue
		}
		line, _, _ := strings.Cut(cell[start:], "\n")
		magics = append(magics, magic{offset: start, line: 1 + strings.Count(cell[:start], "\n"), text: strings.TrimSpace(line)})
		copy(text[start:], strings.Repeat(" ", len(line)))
	}
	return string(text), magics
}

// runMagics carries out all the magics or, if one is unknown, none.
func (s *server) runMagics(ctx context.Context, name string, magics []magic) error {
	stdout := s.output.stream("stdout")
	list := func() { fmt.Fprint(stdout, display.Variables(ctx, s.session.Vars())) }
	known := map[string]func(){
		"%%": func() {}, "%main": func() {}, "%ls": list, "%list": list,
		"%reset": func() { s.session.Reset(); clear(s.declared) },
		"%help":  func() { fmt.Fprint(stdout, help) },
	}
	for _, m := range magics {
		if _, loads := loadPath(m.text); !loads && known[m.text] == nil {
			return &scripting.CompileError{Problems: []scripting.Problem{{
				Pos: token.Position{Filename: name, Line: m.line, Column: 1}, Refused: true,
				Message: fmt.Sprintf("this kernel has no %q; %%help lists what it has, and the gonb-rdrls kernel has GoNB's commands", m.text),
			}}}
		}
	}
	for _, m := range magics {
		if path, loads := loadPath(m.text); !loads {
			known[m.text]()
		} else if err := s.load(ctx, path); err != nil {
			return err
		}
	}
	return nil
}

var question = regexp.MustCompile(`^\s*(?:\?\s*([\pL\d_.]+)|([\pL\d_.]+)\?)\s*$`)

// helpTopic returns the name in a cell such as "rdrls.RLS?" or "?rdrls.RLS".
func helpTopic(cell string) (name string, asked bool) {
	match := question.FindStringSubmatch(cell)
	if match == nil {
		return "", false
	}
	return match[1] + match[2], true
}
