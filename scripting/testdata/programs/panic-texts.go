package main

import (
	"fmt"
	"math"
)

type (
	filter struct{ taps []float64 }
	nested struct {
		n int
		x [1]any
	}
	cell int
	step func()
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	taps, minus, huge := 8, -1, uint64(math.MaxUint64)
	w := make([]float64, 3)
	try(func() { _ = make([]float64, taps, 4) })
	try(func() { _ = make([]float64, minus, 4) })
	try(func() { _ = make([]float64, huge) })
	try(func() { _ = make([]float64, 1<<60) })
	try(func() { _ = make([]float64, 1, 1<<60) })
	try(func() { _ = make(chan int, huge>>2) })
	try(func() { _ = w[huge] })
	try(func() { _ = w[minus] })
	try(func() { _ = w[huge:] })
	try(func() { _ = w[:huge] })
	try(func() { _ = w[1:huge:3] })
	try(func() { _ = w[:1:huge] })
	marks := make([]struct{}, math.MaxInt)
	try(func() { fmt.Println(len(append(marks, marks[:2]...))) })

	var v any = cell(1)
	try(func() {
		type cell int
		_ = v.(cell)
	})
	try(func() { _ = any([]cell{}).([]int) })

	seen, none := map[any]bool{1: true}, map[any]bool(nil)
	try(func() { seen[filter{}] = true })
	try(func() { _ = seen[step(nil)] })
	try(func() { _ = none[filter{}] })
	try(func() { none[filter{}] = true })
	try(func() { delete(seen, nested{x: [1]any{filter{}}}) })
	try(func() { delete(none, filter{}) })
	try(func() { _ = map[nested]int{{x: [1]any{filter{}}}: 1} })
	try(func() { _ = seen[[]int{}] })
	a, b := nested{1, [1]any{filter{}}}, nested{2, [1]any{filter{}}}
	try(func() { fmt.Println(a == b) })
	b.n = 1
	try(func() { fmt.Println(a == b) })
	try(func() { fmt.Println(any(a) == any(b)) })
	try(func() { fmt.Println([]any{step(nil)}[0] == any(step(nil))) })
}
