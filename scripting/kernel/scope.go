package kernel

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

// On GoNB what follows %% is the body of func main, where := hides a declaration and leaves it as it
// was. Here those statements run in the session's own scope, so that their values persist, and :=
// would replace the declaration. So a cell that hides one has its statements put in a block.

// scoped is a cell that is ready for the interpreter.
type scoped struct {
	code string
	// declares holds the names that GoNB would keep for later cells.
	declares []string
	// hides is a declared name that the statements declare again, if there is one.
	hides string
}

// scope prepares a cell whose magics are blanked, given the names that earlier cells declared.
func scope(code string, magics []magic, declared map[string]bool) scoped {
	split := len(code)
	for _, m := range magics {
		if m.text == "%%" || m.text == "%main" {
			split = min(m.offset, split)
			break
		}
	}
	cell := scoped{code: code}
	head, body := code[:split], code[split:]
	for _, decl := range parse(head) {
		cell.declares = append(cell.declares, names(decl)...)
	}
	main := parse("func _() {" + body + "\n}")
	if len(main) != 1 {
		return cell
	}
	for _, statement := range main[0].(*ast.FuncDecl).Body.List {
		for _, name := range names(statement) {
			if name != "_" && (declared[name] || slices.Contains(cell.declares, name)) {
				cell.code, cell.hides = head+"{"+strings.TrimPrefix(body, " ")+"\n}", name
				return cell
			}
		}
	}
	return cell
}

// parse returns the declarations in a text, or none unless it holds nothing else.
func parse(text string) []ast.Decl {
	file, err := parser.ParseFile(token.NewFileSet(), "", "package main;"+text, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	return file.Decls
}

// names returns what a declaration or a statement adds to its scope.
func names(node ast.Node) (found []string) {
	switch n := node.(type) {
	case *ast.DeclStmt:
		return names(n.Decl)
	case *ast.LabeledStmt:
		return names(n.Stmt)
	case *ast.GenDecl:
		for _, spec := range n.Specs {
			found = append(found, names(spec)...)
		}
	case *ast.FuncDecl:
		if n.Recv == nil {
			return []string{n.Name.Name}
		}
	case *ast.TypeSpec:
		return []string{n.Name.Name}
	case *ast.ValueSpec:
		for _, name := range n.Names {
			found = append(found, name.Name)
		}
	case *ast.AssignStmt:
		for _, target := range n.Lhs {
			if name, ok := target.(*ast.Ident); ok && n.Tok == token.DEFINE {
				found = append(found, name.Name)
			}
		}
	}
	return found
}
