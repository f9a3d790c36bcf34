package main

import "fmt"

var (
	mode = 1
	gain = 1.5
)

func advance() int { mode++; return mode }

func retune() chan float64 { gain = 99; return nil }

func try(name string, f func()) {
	defer func() { fmt.Println(name, recover()) }()
	f()
}

type flusher interface{ Flush() }

type holder struct {
	taps [3]float64
	rows [][2]int
	out  chan int
}

func tag[T comparable](x *T, next func() T) string {
	switch y := 0; *x {
	case next():
		return fmt.Sprint("matched", y)
	}
	return "no match"
}

func switches() {
	name := []byte("lms")
	rename := func() string { name[0] = 'r'; return "rms" }
	switch string(name) {
	case rename():
		fmt.Println("text: matched")
	default:
		fmt.Println("text: no match")
	}
	switch mode {
	case advance():
		fmt.Println("number: matched")
	default:
		fmt.Println("number: no match")
	}
	switch mode > 2 {
	case advance() > 2:
		fmt.Println("comparison: matched")
	}
	fmt.Println(tag(&mode, advance))
	switch []float64(nil) {
	case nil:
		fmt.Println("empty")
	}
}

func selects() {
	out := make(chan float64, 1)
	select {
	case out <- gain:
	case <-retune():
	}
	fmt.Println(<-out)

	boxes, turns := make(chan any, 4), 0
again:
	select {
	case boxes <- turns > 0:
		if turns++; turns < 2 {
			goto again
		}
		for {
			break again
		}
	case (chan any)(nil) <- nil:
	}
	fmt.Println(<-boxes, <-boxes)

	first := make(chan int, 1)
	first <- 7
	current := first
	select {
	case v, ok := (<-current):
		fmt.Println(v, ok)
	case <-func() chan int { current = nil; return nil }():
	}
	try("nil holder", func() {
		var h *holder
		select {
		case <-h.out:
		case <-func() chan int { fmt.Println("too late"); return nil }():
		}
	})
}

func ranges() {
	var taps *[3]float64
	var h *holder
	total := 0
	for k := range *taps {
		total += k + 1
	}
	for k := range h.taps {
		total += k
	}
	var last any
	for last = range h.rows[total] {
	}
	fmt.Println(total, last)
	try("values", func() {
		for _, v := range *taps {
			fmt.Println(v)
		}
	})
	try("call", func() {
		for range *func() *[3]float64 { return taps }() {
		}
	})
}

func main() {
	switches()
	selects()
	ranges()
	var log flusher
	try("defer", func() { defer log.Flush(); fmt.Println("too late") })
	try("go", func() { go log.Flush(); fmt.Println("too late") })
	try("method value", func() { _ = log.Flush })
	try("assertion", func() { _ = log.(flusher) })
	try("nil func", func() {
		var f func()
		defer f()
		fmt.Println("in time")
	})
}
