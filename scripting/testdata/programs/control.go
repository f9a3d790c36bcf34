package main

import (
	"fmt"
	"slices"
	"strings"
)

var (
	a     = b + 1
	b     = note("b", 1)
	c, d  = pair()
	_     = note("blank", 0)
	table [2000]float64
)

func note(name string, v int) int { fmt.Println("init", name); return v }
func pair() (int, int)            { return note("pair", a), 5 }
func init()                       { fmt.Println("first", a, b, c, d) }
func init()                       { a = 10 }

type Grid struct {
	cells [40][40]float64
	count int
}

func (g Grid) scaled() Grid { g.cells[1][2] *= 2; return g }
func variadic(prefix string, x ...int) string {
	if len(x) > 0 {
		x[0] = 9
	}
	return fmt.Sprint(prefix, x, x == nil)
}
func three() (string, int, int) { return "t", 1, 2 }
func find(grid [][]int) (row int) {
	for i := range slices.Values([]int{0, 1}) {
		defer func() { row += 100 }()
		for _, v := range slices.All(grid[i]) {
			if v < 0 {
				return i
			}
		}
	}
	return -1
}
func main() {
	i := 0
again:
	if i++; i < 3 {
		goto again
	}
	if i == 3 {
		goto second
	}
first:
	i += 2
second:
	if i *= 2; i < 40 {
		goto first
	}
outer:
	for x := range 5 {
		switch {
		case x == 1:
			continue outer
		case x == 2:
			break
		case x == 3:
			break outer
		}
		fmt.Print(x, " ")
	}
	s := []int{1, 2}
	fmt.Println(i, a, variadic("a"), variadic("b", s...), s, variadic(three()), find([][]int{{1}, {-1}}))
	var g Grid
	g.cells[1][2], table[1999] = 1.5, 2
	h, row := g.scaled(), &g.cells[1]
	row[2]++
	for j, v := range &table {
		h.count += j * int(v)
	}
	fmt.Println(g.cells[1][2], h.cells[1][2], h.count, g == h, len(row), g.scaled().cells[1][2])
	i, s[0], s = 1, 7, []int{0, 0}
	i, s[i] = 0, 4
	fmt.Println(i, s, *(*[1]int)(s), *new(i + 2))
	var fib func(int) int
	fib = func(n int) int {
		if n < 2 {
			return n
		}
		return fib(n-1) + fib(n-2)
	}
	next := func() int { i++; return i }
	fmt.Println(fib(10), i, next(), i+next(), []int{i, next()})
	grow := func() int { s = append(s[:2:2], 0); return 1 }
	s[grow()]--
	fmt.Println(s)
	nested := map[string][]struct{ x, y int }{}
	nested["k"] = append(nested["k"], struct{ x, y int }{1, 2})
	nested["k"][0].y++
	for line := range strings.SplitSeq("a,b", ",") {
		fmt.Print(line, nested)
	}
	for range 0 {
	}
	var u uint8
	for u = range 3 {
	}
	fmt.Println(u)
}
