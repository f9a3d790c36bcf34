package rt

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// unboxing adapts a function that reflects on its arguments of type any, so that it gets values as
// they are stored. It first passes their types to check, which may refuse them.
func unboxing(call Native, check func(*Type)) Native {
	stored := func(x any) any {
		t, raw := unpack(x)
		if t != nil {
			check(t)
		}
		return raw
	}
	return func(args Values) Values {
		args = slices.Clone(args)
		for i, arg := range args {
			switch arg.Type() {
			case reflect.TypeFor[any]():
				args[i] = holding(arg.Type(), stored(arg.Interface()))
			case reflect.TypeFor[[]any]():
				list := slices.Clone(arg.Interface().([]any))
				for j := range list {
					list[j] = stored(list[j])
				}
				args[i] = reflect.ValueOf(list)
			}
		}
		return call(args)
	}
}

func acceptAny(*Type) {}

func checkScan(t *Type) {
	if _, ok := t.methodSet().byName["Scan"]; ok {
		panic(Refusal(fmt.Sprintf("package fmt cannot call the Scan method of the interpreted type %s", t.Name)))
	}
}

// MarshalJSON encodes a box that is nested in another value.
func (b Box) MarshalJSON() ([]byte, error) {
	checkJSON(b.typ)
	return json.Marshal(b.value)
}

// checkJSON refuses a type that package json would treat differently from its stored form.
func checkJSON(t *Type) {
	if reason := jsonObstacle(t, map[*Type]bool{}); reason != "" {
		panic(Refusal("package json " + reason))
	}
}

func jsonObstacle(t *Type, seen map[*Type]bool) string {
	if t == nil || t.Native || seen[t] {
		return ""
	}
	seen[t] = true
	for _, name := range []string{"MarshalJSON", "UnmarshalJSON", "MarshalText", "UnmarshalText"} {
		_, declared := t.methodSet().byName[name]
		_, inherited := reflect.PointerTo(t.Rep).MethodByName(name)
		if declared || inherited || slices.Contains(t.methodSet().ofPointer, name) {
			return fmt.Sprintf("cannot tell whether to call %s on the interpreted type %s", name, t.Name)
		}
	}
	parts := []*Type{t.Elem, t.Key}
	for i, field := range t.Fields {
		stored := t.Rep.Field(i)
		if field.Embedded && !stored.Anonymous && structOf(field.Type.Rep) && stored.Tag.Get("json") == "" {
			return fmt.Sprintf("cannot promote the fields of %s, which is embedded in %s", field.Name, t.Name)
		}
		if _, ok := field.Type.methodSet().byName["IsZero"]; ok && omitsZero(stored.Tag) {
			return fmt.Sprintf("cannot call IsZero on the interpreted type %s", field.Type.Name)
		}
		if stored.Tag.Get("json") != "-" {
			parts = append(parts, field.Type)
		}
	}
	for _, part := range parts {
		if reason := jsonObstacle(part, seen); reason != "" {
			return reason
		}
	}
	return ""
}

func structOf(t reflect.Type) bool {
	return t.Kind() == reflect.Struct || t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct
}

func omitsZero(tag reflect.StructTag) bool { return strings.Contains(tag.Get("json"), ",omitzero") }
