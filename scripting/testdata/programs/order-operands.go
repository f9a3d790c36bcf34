package main

import "fmt"

type gain float64

func (g gain) apply() float64  { return float64(g) }
func (g *gain) point() float64 { return float64(*g) }

type filter struct{ g gain }

func call(f func() float64, _ int) float64 { return f() }

func try(work func()) {
	defer func() { fmt.Println(recover()) }()
	work()
}

func main() {
	g, other := gain(1), gain(10)
	p, f := &g, &filter{3}
	fmt.Println(call(g.apply, func() int { g++; return 0 }()))
	fmt.Println(call(f.g.apply, func() int { f.g++; return 0 }()))
	fmt.Println(call(p.point, func() int { p = &other; return 0 }()))
	bound := g.apply
	g = 7
	fmt.Println(bound())

	var w []float64
	var none *filter
	i, j := 1, 2
	try(func() { w[i] += w[j] })
	try(func() { w[i] = w[j] })
	try(func() { none.g *= gain(w[j]) })
}
