package main

import (
	"fmt"
	"gonum.org/v1/gonum/mat"
	"runtime"
	"sort"
)

type T struct{ x int }

func (t T) Get() int { return t.x }
func (t *T) Rescue() { fmt.Println("method", recover()) }

type Getter interface{ Get() int }

func try(name string, f func()) {
	defer func() {
		r := recover()
		_, isRuntime := r.(runtime.Error)
		fmt.Println(name, r, isRuntime)
	}()
	f()
}
func helper() any     { return recover() }
func handler() func() { return func() { fmt.Println("value", recover()) } }
func named() (x int, err error) {
	defer func() { x *= 2 }()
	defer func() { err = fmt.Errorf("%v", recover()) }()
	x = 4
	panic("stop")
}
func unnamed() int {
	x := 1
	defer func() { recover(); x = 5 }()
	panic(x)
}
func deep(n int) int {
	if n == 0 {
		panic("bottom")
	}
	return deep(n-1) + 1
}
func main() {
	s, n, zero := []int{1, 2, 3}, 5, 0
	var m map[string]int
	var p *T
	var g Getter
	var f func()
	var x any = "s"
	array := [3]int{}
	try("index", func() { _ = s[n] })
	try("negative", func() { s[-n] = 1 })
	try("array", func() { _ = array[n] })
	try("string", func() { _ = "abc"[n] })
	try("slice", func() { _ = s[1:n] })
	try("slice order", func() { _ = s[n-2 : zero] })
	try("slice3", func() { _ = s[:1:n] })
	try("substring", func() { _ = "abc"[n:] })
	try("divide", func() { _ = n / zero })
	try("remainder", func() { _ = uint8(n) % uint8(zero) })
	try("shift", func() { _ = 1 << -n })
	try("map", func() { m["a"]++ })
	try("pointer", func() { p.x = 1 })
	try("interface", func() { g.Get() })
	try("bound", func() { _ = p.Get })
	try("func", func() { f() })
	try("assert", func() { _ = x.(int) })
	try("assert declared", func() { _ = x.(T) })
	try("assert interface", func() { _ = x.(Getter) })
	try("assert nil", func() { _ = g.(T) })
	try("make", func() { _ = make([]int, -n) })
	try("convert", func() { _ = [4]int(s) })
	try("compare", func() { x = s; _ = x == x })
	try("hash", func() { _ = map[any]int{s: 1} })
	try("close", func() { c := make(chan int); close(c); close(c) })
	try("send", func() { c := make(chan int); close(c); c <- 1 })
	try("nil", func() { panic(nil) })
	try("value", func() { panic(T{1}) })
	try("compiled", func() { mat.NewDense(2, 2, []float64{1}) })
	try("through compiled", func() { sort.Slice(s, func(i, j int) bool { panic(T{2}) }) })
	try("replaced", func() { defer func() { panic("second") }(); panic("first") })
	try("again", func() { defer func() { panic(fmt.Sprint(recover(), "!")) }(); panic("first") })
	try("indirect", func() { defer func() { fmt.Println("helper", helper()) }(); panic("kept") })
	try("nested", func() { defer func() { defer func() { fmt.Println("inner", recover()) }() }(); panic("kept") })
	try("method", func() { defer p.Rescue(); panic(1) })
	try("method value", func() { rescue := p.Rescue; defer rescue(); panic(2) })
	try("by interface", func() { var r interface{ Rescue() } = &struct{ T }{}; defer r.Rescue(); panic(3) })
	try("func value", func() { defer handler()(); panic(4) })
	try("twice", func() { defer func() { fmt.Println(recover(), recover()) }(); panic(5) })
	try("deep", func() { deep(2000) })
	fmt.Println(named())
	fmt.Println(unnamed(), recover())
}
