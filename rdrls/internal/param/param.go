// Package param reads, checks and sets the numeric fields of parameter structs.
//
// Every exported float64 or int field is a parameter, as are those of a struct
// held in a field tagged `param:"inline"`. A field of another numeric type is one
// if it has a default, range or search tag. These tags are optional:
//
//	param:"name"    the name on the command line; the field's name in lower case otherwise; "-" hides it
//	default:"0.5"   what a zero field stands for
//	range:"(0,1]"   the allowed interval, which " or unset" may follow
//	doc:"…"         a few words for help pages
//	search, scale   where a comparison looks for the best value; see package compare
package param

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// Field describes one parameter.
type Field struct {
	Name, Range, Doc string
	Value            float64 // the default where the field is zero
	Defaulted        bool    // the field is zero and stands for its default
	Default          float64 // zero if there is none
	Whole            bool
	Search, Scale    string
	// Label names the field in messages, as in "LMS.Mu (mu)".
	Label string

	capacity   string // the interval that the field's type can hold, if that is a limit
	badDefault error
}

// List returns the parameters of a struct.
func List[T any](value T) []Field {
	var fields []Field
	edit(value, func(f Field) float64 {
		fields = append(fields, f)
		return f.Value
	})
	return fields
}

// Copy returns a value that shares no parameter with the one given, even behind a pointer.
func Copy[T any](value T) T {
	return edit(value, func(f Field) float64 {
		if f.Defaulted {
			return 0
		}
		return f.Value
	})
}

// Resolve returns a copy with the defaults filled in, or an error for the first value out of range.
func Resolve[T any](value T) (resolved T, err error) {
	resolved = edit(value, func(f Field) float64 {
		if err == nil && (f.Value != 0 || !f.Optional()) {
			err = f.Check(f.Value)
		}
		return f.Value
	})
	return resolved, err
}

// Apply is Resolve for a value of the user's. Without a default to fill in, a pointer keeps its identity.
func Apply[T any](value T) (T, error) {
	fill := false
	for _, f := range List(value) {
		// What has no tag is the user's own business, even a NaN.
		if f.Range != anyNumber && (f.Value != 0 || !f.Optional()) || f.badDefault != nil {
			if err := f.Check(f.Value); err != nil {
				return value, err
			}
		}
		fill = fill || f.Defaulted
	}
	if fill {
		value = edit(value, func(f Field) float64 { return f.Value })
	}
	return value, nil
}

// Within returns the parameters of a value and of all that its exported fields and slices hold.
func Within[T any](value T) (fields []Field) {
	const deepest = 8 // users' values may point to themselves
	var visit func(v reflect.Value, depth int)
	visit = func(v reflect.Value, depth int) {
		switch kind := v.Kind(); {
		case depth > deepest:
		case kind == reflect.Interface || kind == reflect.Pointer:
			visit(v.Elem(), depth)
		case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Interface:
			for j := range v.Len() {
				visit(v.Index(j), depth+1)
			}
		case kind == reflect.Struct:
			fields = append(fields, List(v.Interface())...)
			for j := range v.NumField() {
				if v.Type().Field(j).IsExported() {
					visit(v.Field(j), depth+1)
				}
			}
		}
	}
	visit(reflect.ValueOf(value), 0)
	return fields
}

const anyNumber = "[-inf,inf]"

const optional = " or unset"

// Optional reports whether the parameter stays zero until the user gives it.
func (f Field) Optional() bool { return strings.HasSuffix(f.Range, optional) }

// With returns a copy with one parameter changed, and whether the struct has it.
// It refuses a zero that the field would take for its default.
func With[T any](value T, name string, number float64) (changed T, found bool, err error) {
	changed = edit(value, func(f Field) float64 {
		if f.Name != name {
			return f.Value
		}
		if found, err = true, cmp.Or(err, f.Check(number)); err == nil && number == 0 && f.Default != 0 {
			err = fmt.Errorf("%s is 0, but a zero there stands for the default, %s; to run a true zero, remove the field's default tag and give the field its usual value where you create or register it",
				f.Label, Format(f.Default))
		}
		return number
	})
	return changed, found, err
}

// Parse reads a number as typed on a command line: a decimal, or a fraction such as 1/15.
func Parse(name, text string) (float64, error) {
	top, bottom, fraction := strings.Cut(text, "/")
	number, err := strconv.ParseFloat(strings.TrimSpace(top), 64)
	if err == nil && fraction {
		var divisor float64
		divisor, err = strconv.ParseFloat(strings.TrimSpace(bottom), 64)
		number /= divisor
	}
	if err != nil {
		return 0, fmt.Errorf("%s is %q; it must be a number, such as 0.5, 1e-3 or 1/15", name, text)
	}
	return number, nil
}

// Check returns an error naming the value unless it lies in an interval such as "(0,1]".
func Check(name string, value float64, interval string) error {
	bare := strings.TrimSuffix(interval, optional)
	low, high, ok := ends(interval)
	if !ok {
		return fmt.Errorf("%s has the range %q; write it like (0,1] or [1,inf)", name, interval)
	}
	if (value > low || value == low && bare[0] == '[') && (value < high || value == high && strings.HasSuffix(bare, "]")) {
		return nil
	}
	return fmt.Errorf("%s is %s; it must be in %s", name, Format(value), strings.Replace(interval, ",", ", ", 1))
}

func ends(interval string) (low, high float64, ok bool) {
	lowText, highText, _ := strings.Cut(strings.Trim(strings.TrimSuffix(interval, optional), "()[]"), ",")
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(lowText), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(highText), 64)
	return low, high, lowErr == nil && highErr == nil
}

// Limits returns the ends of the field's range, which need not belong to it.
func (f Field) Limits() (low, high float64) {
	low, high, _ = ends(f.Range) // Check reports a range that cannot be read
	return low, high
}

// Dereference lets &Flip{…} count as the Flip that it points to.
func Dereference[T any](value T) T {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && !v.IsNil() {
		if inner, ok := v.Elem().Interface().(T); ok {
			return inner
		}
	}
	return value
}

// Format writes a number in the fewest digits that read back exactly.
func Format(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// Check returns an error unless the field can take the value.
func (f Field) Check(value float64) error {
	if err := cmp.Or(f.badDefault, Check(f.Label, value, f.Range), Check(f.Label, value, cmp.Or(f.capacity, anyNumber))); err != nil {
		return err
	}
	if f.Whole && (value != math.Trunc(value) || math.Abs(value) > 1<<53 && value != f.Value) {
		return fmt.Errorf("%s is %s; it must be a whole number in %s", f.Label, Format(value), f.Range)
	}
	return nil
}

// edit returns a copy of value in which each parameter is what change returns for it.
func edit[T any](value T, change func(Field) float64) T {
	editInPlace("", reflect.ValueOf(&value).Elem(), change)
	return value
}

// interpreted is the proxy in which the interpreter hands over a value of its own.
type interpreted interface {
	EditStored(self reflect.Value, edit func(typeName string, v reflect.Value))
}

// editInPlace takes the name of v's type as owner where the type itself has none.
func editInPlace(owner string, v reflect.Value, change func(Field) float64) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		if v.IsNil() {
			return
		}
		clone := reflect.New(v.Elem().Type())
		clone.Elem().Set(v.Elem())
		editInPlace(owner, clone.Elem(), change)
		if v.Kind() == reflect.Interface {
			clone = clone.Elem()
		}
		v.Set(clone)
	case reflect.Struct:
		if proxy, ok := v.Interface().(interpreted); ok {
			proxy.EditStored(v, func(name string, stored reflect.Value) { editInPlace(name, stored, change) })
			return
		}
		for _, m := range membersOf(v.Type(), owner) {
			if m.inline {
				editInPlace(cmp.Or(v.Type().Name(), owner)+"."+v.Type().Field(m.index).Name, v.Field(m.index), change)
			} else {
				editField(m.Field, v.Field(m.index), change)
			}
		}
	}
}

func editField(f Field, v reflect.Value, change func(Field) float64) {
	held := v.Convert(reflect.TypeFor[float64]()).Float()
	f.Value, f.Defaulted = cmp.Or(held, f.Default), held == 0 && f.Default != 0
	if changed := change(f); changed != held { // a large seed would not survive the round trip
		v.Set(reflect.ValueOf(changed).Convert(v.Type()))
	}
}
