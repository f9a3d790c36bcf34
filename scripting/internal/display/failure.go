package display

import (
	"errors"
	"go/token"
	"strings"

	"github.com/rdrls/lab/scripting"
)

// Source is the text that was evaluated.
type Source struct {
	// Name is the Filename of positions in Text.
	Name, Text string
	// Stream, if set, names the stream that Text was cut from, and LinesBefore says where.
	Stream      string
	LinesBefore int
}

// Failure words an error of Session.Eval, quoting the line at fault with a mark under the column.
func Failure(err error, source Source) string {
	var (
		invalid *scripting.CompileError
		fault   *scripting.PanicError
	)
	switch {
	case errors.As(err, &invalid):
		lines := make([]string, len(invalid.Problems))
		for i, problem := range invalid.Problems {
			excerpt := source.excerpt(problem.Pos)
			problem.Pos = source.place(problem.Pos)
			lines[i] = problem.String() + excerpt
		}
		return strings.Join(lines, "\n")
	case errors.As(err, &fault):
		placed := scripting.PanicError{Message: fault.Message}
		for _, call := range fault.Stack {
			placed.Stack = append(placed.Stack, source.place(call))
		}
		return placed.Error()
	}
	return err.Error()
}

func (s Source) place(pos token.Position) token.Position {
	if s.Stream != "" && pos.IsValid() && pos.Filename == s.Name {
		pos.Filename, pos.Line = s.Stream, pos.Line+s.LinesBefore
	}
	return pos
}

func (s Source) excerpt(pos token.Position) string {
	const longest = 200
	lines := strings.Split(s.Text, "\n")
	if pos.Filename != s.Name || pos.Line < 1 || pos.Line > len(lines) {
		return ""
	}
	line := strings.TrimRight(lines[pos.Line-1], "\r")
	if pos.Column < 1 || pos.Column > len(line)+1 || len(line) > longest || strings.TrimSpace(line) == "" {
		return ""
	}
	margin := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, line[:pos.Column-1])
	return "\n    " + line + "\n    " + margin + "^"
}
