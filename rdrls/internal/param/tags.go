package param

import (
	"cmp"
	"math"
	"reflect"
	"strings"
	"sync"
)

// member is a struct's field that is a parameter, without its value, or that holds more of them.
type member struct {
	Field
	index  int
	inline bool
}

// members remembers each type's, since every trial reads them and tags are slow to parse.
var members sync.Map

// membersOf takes owner for the name of a type that has none.
func membersOf(t reflect.Type, owner string) []member {
	type key struct {
		t     reflect.Type
		owner string
	}
	if known, ok := members.Load(key{t, owner}); ok {
		return known.([]member)
	}
	var all []member
	for j := range t.NumField() {
		if field := t.Field(j); field.IsExported() && field.Tag.Get("param") != "-" {
			if m, ok := memberOf(cmp.Or(t.Name(), owner), field); ok {
				all = append(all, m)
			}
		}
	}
	members.Store(key{t, owner}, all)
	return all
}

func memberOf(owner string, field reflect.StructField) (m member, ok bool) {
	tag, zero := field.Tag.Get, reflect.Zero(field.Type)
	m = member{index: field.Index[0], Field: Field{
		Name: cmp.Or(tag("param"), strings.ToLower(field.Name)), Range: cmp.Or(tag("range"), anyNumber),
		Doc: tag("doc"), Search: tag("search"), Scale: tag("scale"), Whole: zero.CanInt() || zero.CanUint(),
	}}
	if m.inline = m.Name == "inline" || field.Anonymous; m.inline {
		return m, true
	}
	tagged := tag("default")+tag("range")+tag("search") != ""
	if zero.Kind() != reflect.Float64 && zero.Kind() != reflect.Int && (!tagged || !m.Whole && !zero.CanFloat()) {
		return m, false
	}
	m.Label = owner + "." + field.Name + " (" + m.Name + ")"
	if tag("default") != "" {
		m.Default, m.badDefault = Parse("the default tag of "+m.Label, tag("default"))
	}
	if bits := field.Type.Bits(); zero.CanUint() {
		m.capacity = "[0," + Format(math.Ldexp(1, bits)-1) + "]"
	} else if zero.CanInt() && bits < 64 {
		m.capacity = "[" + Format(-math.Ldexp(1, bits-1)) + "," + Format(math.Ldexp(1, bits-1)-1) + "]"
	}
	return m, true
}
