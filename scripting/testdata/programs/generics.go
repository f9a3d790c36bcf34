package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"time"
)

type Number interface{ ~int | ~float32 | ~float64 }
type Tree[K cmp.Ordered, V any] struct {
	left, right *Tree[K, V]
	key         K
	value       V
}

func (t *Tree[K, V]) Put(k K, v V) *Tree[K, V] {
	switch {
	case t == nil:
		return &Tree[K, V]{key: k, value: v}
	case k < t.key:
		t.left = t.left.Put(k, v)
	default:
		t.right = t.right.Put(k, v)
	}
	return t
}
func (t *Tree[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { t.walk(yield) }
}
func (t *Tree[K, V]) walk(yield func(K, V) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t.key, t.value) && t.right.walk(yield)
}
func Mean[T Number](x ...T) T {
	var sum T
	for _, v := range x {
		sum += v
	}
	return sum / T(len(x))
}
func Kind[T any](x T) string {
	type local struct{ v T }
	switch any(x).(type) {
	case int:
		return "int"
	case fmt.Stringer:
		return "stringer"
	}
	return fmt.Sprint(local{x})
}
func Join[T fmt.Stringer](x []T) (s string) {
	for _, v := range x {
		s += v.String()
	}
	return s
}

type Set[T comparable] = map[T]struct{}
type Metres float64

func (m Metres) String() string { return fmt.Sprint(float64(m), "m") }

type Dept struct {
	Name  string
	Staff []Person
	Sub   map[string]*Dept `json:",omitempty"`
	links [2]*Dept
	visit func(*Dept)
}
type Audit struct{ Year int }
type Person struct {
	Audit
	Name  string `json:"name"`
	Dept  *Dept  `json:"-"`
	Extra any
}

func main() {
	var t *Tree[string, Metres]
	for i, k := range []string{"m", "c", "x", "a"} {
		t = t.Put(k, Metres(i))
	}
	for k, v := range t.All() {
		if k == "x" {
			break
		}
		fmt.Print(k, v)
	}
	fmt.Println(maps.Collect(t.All()), Mean(1, 2), Mean(1, 2.0), Mean[float32](0.1, 0.2), Mean(Metres(1), 2))
	fmt.Println(Kind(1), Kind(Metres(1)), Kind("s"), Kind(time.Second), Join([]time.Month{1, 2}), Join([]Metres{1}), Set[int]{1: {}})
	fmt.Printf("%T\n", t)
	d := &Dept{Name: "top", Sub: map[string]*Dept{"s": {Name: "sub"}}}
	d.Staff, d.links[1], d.visit = []Person{{Audit{2020}, "p", d, Audit{1}}}, d, func(d *Dept) { d.Name += "!" }
	d.visit(d.Staff[0].Dept.links[1])
	data, err := json.Marshal(d)
	var back Dept
	fmt.Println(string(data), err, json.Unmarshal(data, &back), back.Sub["s"].Name, back.Staff)
}
