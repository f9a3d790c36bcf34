package rdrls

import (
	"cmp"
	"reflect"
	"strings"
)

// ruleSetting is an algorithm's own exported field of the type Rule, such as ExchangeLMS.SampleRule.
// It is set and saved by name, as the numeric parameters are.
type ruleSetting struct {
	name  string
	rule  Rule
	field int
}

func ruleSettings(algorithm Algorithm) (settings []ruleSetting) {
	v := reflect.Indirect(reflect.ValueOf(AsVariant(algorithm).Algorithm))
	for j := 0; v.Kind() == reflect.Struct && j < v.NumField(); j++ {
		f := v.Type().Field(j)
		if name := cmp.Or(f.Tag.Get("param"), strings.ToLower(f.Name)); f.IsExported() && f.Type == reflect.TypeFor[Rule]() && name != "inline" && name != "-" && name != "rule" {
			rule, _ := v.Field(j).Interface().(Rule)
			settings = append(settings, ruleSetting{name, rule, j})
		}
	}
	return settings
}

// withRuleSetting returns a copy of an algorithm with another rule in a field, and whether it has that field.
func withRuleSetting(algorithm Algorithm, name string, rule Rule) (changed Algorithm, found bool) {
	for _, s := range ruleSettings(algorithm) {
		if s.name != name {
			continue
		}
		v := AsVariant(algorithm)
		old := reflect.ValueOf(v.Algorithm)
		clone := reflect.New(reflect.Indirect(old).Type())
		clone.Elem().Set(reflect.Indirect(old))
		clone.Elem().Field(s.field).Set(reflect.ValueOf(&rule).Elem())
		if old.Kind() != reflect.Pointer {
			clone = clone.Elem()
		}
		v.Algorithm, _ = clone.Interface().(Algorithm)
		if reflect.TypeOf(algorithm) == old.Type() {
			return v.Algorithm, true
		}
		return v, true
	}
	return algorithm, false
}
