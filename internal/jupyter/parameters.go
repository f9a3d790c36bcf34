package jupyter

import (
	"errors"
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/internal/jupyter/ipynb"
)

// The tags are papermill's.
const (
	parametersTag = "parameters"
	// InjectedTag marks the copy of the parameters' cell that holds the values of the last run.
	InjectedTag = "injected-parameters"
)

// SetParameters applies settings such as "trials=50". It leaves the cell tagged "parameters" as it is
// written, and puts a copy with the new values after it. The copy runs in its place, so that whatever
// the cell computes from a parameter follows the new value.
func SetParameters(notebook *ipynb.Notebook, settings []string) error {
	notebook.Cells = slices.DeleteFunc(notebook.Cells, func(c *ipynb.Cell) bool { return c.HasTag(InjectedTag) })
	isTagged := func(c *ipynb.Cell) bool { return c.Type == "code" && c.HasTag(parametersTag) }
	at := slices.IndexFunc(notebook.Cells, isTagged)
	switch {
	case at < 0:
		return errors.New(`-p needs a code cell with the tag "parameters"; in JupyterLab, add the tag in the right sidebar`)
	case slices.ContainsFunc(notebook.Cells[at+1:], isTagged):
		return errors.New(`more than one cell has the tag "parameters"; put the parameters in one cell`)
	}
	source, given := notebook.Cells[at].Source, map[string]bool{}
	for _, setting := range settings {
		name, value, found := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); !found {
			return fmt.Errorf("-p %s: write it as NAME=VALUE", setting)
		} else if given[name] {
			return fmt.Errorf("-p gives %s twice", name)
		}
		var err error
		if source, err = setParameter(source, name, value); err != nil {
			return fmt.Errorf("-p %s: %w", setting, err)
		}
		given[name] = true
	}
	notebook.Cells[at].Replaced = true
	notebook.InsertCode(at+1, "// The values that rdrls run -p gave. Delete this cell to go back to those above.\n"+source, InjectedTag)
	return nil
}

// parameter is a place in a cell where a name gets its value.
type parameter struct {
	from, to int
	// declared is the type that the cell names, if any.
	declared string
	// problem says why the value cannot be replaced.
	problem string
}

func setParameter(source, name, value string) (string, error) {
	all := parametersOf(source)
	switch places := all[name]; {
	case len(places) == 0:
		return "", fmt.Errorf("the parameters' cell does not set %s; it sets: %s", name, strings.Join(slices.Sorted(maps.Keys(all)), ", "))
	case len(places) > 1:
		return "", fmt.Errorf("the parameters' cell sets %s more than once", name)
	case places[0].problem != "":
		return "", fmt.Errorf("%s %s; give it a line such as: var %[1]s = 1.0", name, places[0].problem)
	}
	p := all[name][0]
	old := source[p.from:p.to]
	code, err := asGo(value, p.declared, old)
	if old == "" {
		code = " = " + code
	}
	return source[:p.from] + code + source[p.to:], err
}

// asGo writes a value so that the parameter keeps its type: with mu := 0.5, mu=1 must not make mu/2 zero.
func asGo(value, declared, old string) (string, error) {
	var info types.BasicInfo
	probe := old
	if declared != "" {
		probe = "*new(" + declared + ")"
	}
	wrap := "%s"
	if known, err := types.Eval(token.NewFileSet(), nil, token.NoPos, probe); err == nil {
		if basic, ok := known.Type.(*types.Basic); ok {
			if info = basic.Info(); info&types.IsUntyped == 0 && declared == "" {
				wrap = basic.Name() + "(%s)"
			}
		}
	}
	trimmed := strings.TrimSpace(value)
	number, notANumber := strconv.ParseFloat(trimmed, 64)
	isNumber := notANumber == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	switch {
	case info&types.IsString != 0:
		return strconv.Quote(value), nil
	case info&types.IsBoolean != 0:
		truth, err := strconv.ParseBool(trimmed)
		if err != nil {
			return "", errors.New("the value must be true or false")
		}
		return strconv.FormatBool(truth), nil
	case info&types.IsInteger != 0:
		if isNumber {
			// The point stops Go from reading 010 as eight, and the constant keeps every digit of a seed.
			digits := strings.TrimLeft(trimmed, "+-")
			if !strings.ContainsAny(digits, ".eEpP") {
				digits += ".0"
			}
			if whole := constant.ToInt(constant.MakeFromLiteral(digits, token.FLOAT, 0)); whole.Kind() == constant.Int {
				if number < 0 {
					whole = constant.UnaryOp(token.SUB, whole, 0)
				}
				return fmt.Sprintf(wrap, whole.ExactString()), nil
			}
		}
		return "", fmt.Errorf("the value must be a whole number, as the cell has %s", strings.TrimSpace(declared+" "+old))
	case info&types.IsFloat != 0:
		if !isNumber {
			return "", errors.New("the value must be a number, such as 0.5 or 1e-3")
		}
		text := strconv.FormatFloat(number, 'g', -1, 64)
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		return fmt.Sprintf(wrap, text), nil
	case isNumber && declared == "":
		return "", fmt.Errorf("the type of %s is not clear; name it in the cell, as in: var x float64 = %[1]s", old)
	}
	if _, err := parser.ParseExpr(trimmed); err != nil {
		return "", fmt.Errorf("the value must be Go, like %s", old)
	}
	return trimmed, nil
}

var notGo = regexp.MustCompile(`(?m)^[%!].*`)

// parametersOf finds what a cell's outermost statements and declarations set.
func parametersOf(source string) map[string][]parameter {
	code := notGo.ReplaceAllStringFunc(source, func(line string) string { return strings.Repeat(" ", len(line)) })
	all := map[string][]parameter{}
	for _, span := range statements(code) {
		const opening = "package p; func _() {"
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", opening+code[span[0]:span[1]]+"\n}", parser.SkipObjectResolution)
		if err != nil {
			continue // a function, an import, or an error that the kernel will report
		}
		offset := func(pos token.Pos) int { return files.Position(pos).Offset - len(opening) + span[0] }
		add := func(names []*ast.Ident, declared ast.Expr, values []ast.Expr) {
			for i, name := range names {
				var p parameter
				if declared != nil {
					p = parameter{from: offset(declared.End()), to: offset(declared.End()), declared: types.ExprString(declared)}
				}
				if len(values) == len(names) {
					p.from, p.to = offset(values[i].Pos()), offset(values[i].End())
				} else if len(names) > 1 || declared == nil {
					p.problem = "has no value of its own in the cell"
				}
				if name != nil && name.Name != "_" {
					all[name.Name] = append(all[name.Name], p)
				}
			}
		}
		for _, statement := range file.Decls[0].(*ast.FuncDecl).Body.List {
			switch s := statement.(type) {
			case *ast.AssignStmt:
				names := make([]*ast.Ident, len(s.Lhs))
				for i, target := range s.Lhs {
					names[i], _ = target.(*ast.Ident)
				}
				add(names, nil, s.Rhs)
			case *ast.DeclStmt:
				for _, spec := range s.Decl.(*ast.GenDecl).Specs {
					if v, ok := spec.(*ast.ValueSpec); ok {
						add(v.Names, v.Type, v.Values)
					}
				}
			}
		}
	}
	return all
}

// statements returns the start and end of each outermost statement or declaration.
func statements(code string) (spans [][2]int) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	s.Init(file, []byte(code), nil, 0)
	start, depth := -1, 0
	for pos, tok, _ := s.Scan(); tok != token.EOF; pos, tok, _ = s.Scan() {
		if start < 0 {
			start = file.Offset(pos)
		}
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		case token.SEMICOLON:
			if depth == 0 {
				spans, start = append(spans, [2]int{start, file.Offset(pos)}), -1
			}
		}
	}
	return spans
}
