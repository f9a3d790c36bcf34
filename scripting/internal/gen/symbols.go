package main

import (
	"fmt"
	"go/format"
	"go/types"
	"slices"
	"strings"

	"github.com/rdrls/lab/scripting/internal/catalogue"
)

// symbols returns Go source that registers a package's values and types, and a proxy for each of
// its interfaces.
func (a *api) symbols(pkg *types.Package) ([]byte, error) {
	f := newFile(nil)
	f.imports["reflect"] = "reflect_"
	f.printf("func init() {\ntables[%q] = func() Table {\nreturn Table{\nValues: map[string]reflect_.Value{\n", pkg.Path())
	for _, obj := range a.objects(pkg) {
		if _, isVar := obj.(*types.Var); isVar {
			f.printf("%q: reflect_.ValueOf(&%s.%[1]s),\n", obj.Name(), f.qualifier(pkg))
		} else if _, isFunc := obj.(*types.Func); isFunc || isHostConstant(obj) {
			f.printf("%q: reflect_.ValueOf(%s.%[1]s),\n", obj.Name(), f.qualifier(pkg))
		}
	}
	f.printf("},\nTypes: map[string]reflect_.Type{\n")
	var proxies [][]types.Type
	for _, obj := range a.objects(pkg) {
		if name, ok := obj.(*types.TypeName); ok && name.Exported() {
			f.printf("%q: reflect_.TypeFor[%s](),\n", name.Name(), f.spell(name.Type()))
			if !name.IsAlias() && implementable(name.Type()) {
				proxies = append(proxies, combinations(name)...)
			}
		}
	}
	f.printf("},\n}\n}\n")
	for _, obj := range a.objects(pkg) {
		for _, set := range literalInterfaces(obj) {
			if !slices.ContainsFunc(proxies, func(other []types.Type) bool { return slices.Equal(set, other) }) {
				proxies = append(proxies, set)
			}
		}
	}
	for _, interfaces := range proxies {
		f.imports[catalogue.Module+"/scripting/internal/rt"] = "rt"
		f.printf("proxies = append(proxies, rt.Proxy{Interface: reflect_.TypeFor[%s](), Wrap: func(b rt.Box) any { return %s{b} }})\n",
			f.spell(union(interfaces)), proxyName(interfaces))
	}
	f.printf("}\n")
	for _, interfaces := range proxies {
		f.proxy(proxyName(interfaces), union(interfaces).Underlying().(*types.Interface))
	}
	return format.Source(f.source("symbols"))
}

func implementable(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || iface.NumMethods() == 0 {
		return false
	}
	for m := range iface.Methods() {
		if !m.Exported() || !usable(m.Type()) || !nameable(m.Type()) {
			return false
		}
	}
	return true
}

// literalInterfaces returns the parameters of a function that are written as interface{ A; B }.
func literalInterfaces(obj types.Object) (sets [][]types.Type) {
	fn, ok := obj.(*types.Func)
	if !ok {
		return nil
	}
	for param := range fn.Signature().Params().Variables() {
		iface, ok := param.Type().(*types.Interface)
		if ok && iface.NumEmbeddeds() > 1 && iface.NumExplicitMethods() == 0 && implementable(iface) {
			if set := slices.Collect(iface.EmbeddedTypes()); typeName(set[0]).Pkg() == obj.Pkg() {
				sets = append(sets, set)
			}
		}
	}
	return sets
}

// combinations returns an interface alone and with each subset of those probed beside it.
func combinations(name *types.TypeName) [][]types.Type {
	sets := [][]types.Type{{name.Type()}}
	prefix := name.Pkg().Path() + "."
	for _, row := range catalogue.Probed {
		if row[0] != prefix+name.Name() {
			continue
		}
		for _, extra := range row[1:] {
			t := name.Pkg().Scope().Lookup(strings.TrimPrefix(extra, prefix)).Type()
			for _, set := range sets {
				sets = append(sets, append(set[:len(set):len(set)], t))
			}
		}
	}
	return sets
}

func union(interfaces []types.Type) types.Type {
	if len(interfaces) == 1 {
		return interfaces[0]
	}
	return types.NewInterfaceType(nil, interfaces).Complete()
}

func proxyName(interfaces []types.Type) string {
	name := catalogue.Stem(typeName(interfaces[0]).Pkg().Path())
	for _, t := range interfaces {
		name += "_" + typeName(t).Name()
	}
	return name
}

// proxy writes a compiled type whose methods forward to an interpreted value.
func (f *file) proxy(name string, iface *types.Interface) {
	f.printf("\ntype %s struct{ box }\n", name)
	for m := range iface.Methods() {
		sig := m.Signature()
		var params, results, addresses []string
		for i := range sig.Params().Len() {
			t := f.spell(sig.Params().At(i).Type())
			if sig.Variadic() && i == sig.Params().Len()-1 {
				t = "..." + strings.TrimPrefix(t, "[]")
			}
			params = append(params, fmt.Sprintf("a%d %s", i, t))
			addresses = append(addresses, fmt.Sprintf(", &a%d", i))
		}
		for i := range sig.Results().Len() {
			results = append(results, fmt.Sprintf("r%d %s", i, f.spell(sig.Results().At(i).Type())))
			addresses = append(addresses, fmt.Sprintf(", &r%d", i))
		}
		f.printf("\nfunc (p %s) %s(%s) (%s) {\nrt.Forward(p.box, %[2]q%[5]s)\nreturn\n}\n",
			name, m.Name(), strings.Join(params, ", "), strings.Join(results, ", "), strings.Join(addresses, ""))
	}
}
