package workspace

import (
	"fmt"
	"go/types"
	"regexp"
	"strings"

	"github.com/rdrls/lab/scripting/internal/catalogue"
	"github.com/rdrls/lab/scripting/internal/library"
)

// Doc returns the declaration and documentation of a name, which may select from another.
func (s *State) Doc(name string) (string, error) {
	s = s.withContext()
	c := s.trial(nil).check(onlyEntry)
	defer c.release()
	path := strings.Split(strings.TrimSpace(name), ".")
	_, obj := c.pkg.Scope().LookupParent(path[0], 0)
	if obj == nil {
		importPath, ok := s.importPath(path[0])
		if _, listed := catalogue.Find(name); listed && !ok {
			importPath, path = name, []string{name}
		}
		p, err := library.Load(importPath)
		if err != nil {
			return "", fmt.Errorf("%q is not declared and is not a package; try a name such as rdrls.Experiment", path[0])
		}
		if len(path) == 1 {
			return packageDoc(p.Types), nil
		}
		if obj = p.Types.Scope().Lookup(path[1]); obj == nil || !obj.Exported() {
			return "", fmt.Errorf("package %s has no %s; ask for %[1]s to list its members", path[0], path[1])
		}
		path = path[1:]
	}
	holder := obj.Type()
	for _, member := range path[1:] {
		holder = obj.Type()
		if obj, _, _ = types.LookupFieldOrMethod(holder, true, c.pkg, member); obj == nil {
			return "", fmt.Errorf("%s has no field or method %s", TypeString(holder), member)
		}
	}
	return s.objectDoc(obj, holder), nil
}

func packageDoc(pkg *types.Package) string {
	text, _ := library.Doc(pkg.Path(), "package")
	text += "\n"
	for _, name := range pkg.Scope().Names() {
		obj := pkg.Scope().Lookup(name)
		if c := describe(obj); obj.Exported() && !strings.HasPrefix(name, library.Exposed) {
			if c.Kind == "func" {
				text += "func " + name + strings.TrimPrefix(c.Detail, "func") + "\n"
			} else {
				text += c.Kind + " " + name + " " + c.Detail + "\n"
			}
		}
	}
	return text
}

// declaredName returns the declared type that t is or points to.
func declaredName(t types.Type) *types.TypeName {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj()
	}
	return nil
}

// objectDoc documents an object. If that is a field or a method, it was selected from holder.
func (s *State) objectDoc(obj types.Object, holder types.Type) string {
	c := describe(obj)
	key, summary := obj.Name(), fmt.Sprintf("%s %s %s\n", c.Kind, c.Name, c.Detail)
	parent := declaredName(holder)
	if fn, ok := obj.(*types.Func); ok && c.Kind == "method" && declaredName(fn.Signature().Recv().Type()) != nil {
		parent = declaredName(fn.Signature().Recv().Type())
	}
	if (c.Kind == "method" || c.Kind == "field") && parent != nil {
		key = parent.Name() + "." + key
	}
	text, ok := s.lookUpDoc(obj.Pkg(), key)
	switch {
	case ok && c.Kind == "type":
		text += "\n"
		members(obj.Type(), func(member types.Object) {
			line := "func (" + obj.Name() + ") " + member.Name() + strings.TrimPrefix(TypeString(member.Type()), "func") + "\n"
			if _, isMethod := member.(*types.Func); isMethod && !types.IsInterface(obj.Type()) && !strings.Contains(text, line) &&
				(member.Exported() || member.Pkg().Path() == "main") {
				text += line
			}
		})
		return strings.TrimRight(text, "\n") + "\n"
	case ok:
		return text
	case parent == nil:
		return summary
	case c.Kind == "var":
		return summary + "\n" + s.objectDoc(parent, nil)
	}
	// Fields and the methods of interfaces are documented within their type.
	text, _ = s.lookUpDoc(parent.Pkg(), parent.Name())
	line := regexp.MustCompile(`(?m)(^\t//.*\n)*^\t(\w+, )*` + regexp.QuoteMeta(obj.Name()) + `\b.*\n`).FindString(text)
	if strings.Contains(line, "//") {
		return summary + "\n" + line
	}
	return summary
}

func (s *State) lookUpDoc(pkg *types.Package, key string) (string, bool) {
	if pkg == nil {
		return "", false
	}
	if pkg.Path() != "main" {
		return library.Doc(pkg.Path(), key)
	}
	if d := s.declaration(key); d != nil {
		return d.Comment + d.text() + "\n", true
	}
	return "", false
}
