package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"github.com/rdrls/lab/rdrls"
	"gonum.org/v1/plot/plotter"
	"image/color"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

type Flag bool
type Set map[string]Flag
type Matrix [2][2]float64
type Point struct{ X, Y float64 }
type Tagged struct {
	X float64 `json:"x"`
	Y float64
}
type Chain struct {
	next  *Chain
	kids  []Chain
	byKey map[string]Chain
	queue chan Chain
	n     int
}
type Link Chain
type Visitor interface{ Visit(Visitor, int) Visitor }
type echo int

func (e echo) Visit(v Visitor, n int) Visitor {
	if n == 0 {
		return e
	}
	return v.Visit(e+1, n-1)
}

type levels []int

func (l *levels) String() string     { return fmt.Sprint([]int(*l)) }
func (l *levels) Set(s string) error { n, err := strconv.Atoi(s); *l = append(*l, n); return err }
func (m Matrix) Mul(o Matrix) (r Matrix) {
	for i := range m {
		for j := range o[0] {
			for k, v := range m[i] {
				r[i][j] += v * o[k][j]
			}
		}
	}
	return
}
func maybe(ok bool) (f func() int, err error, x any) {
	if ok {
		return func() int { return 1 }, io.EOF, Flag(true)
	}
	return
}
func compose(fs ...func(float64) float64) func(float64) float64 {
	if len(fs) == 0 {
		return nil
	}
	rest := compose(fs[1:]...)
	if rest == nil {
		return fs[0]
	}
	return func(x float64) float64 { return rest(fs[0](x)) }
}
func swap(a, b *int) { *a, *b = *b, *a }
func modify(n int, a [2]int, _ string) (int, [2]int) {
	for n > 0 {
		n--
		a[n%2]++
	}
	return n, a
}
func main() {
	for _, ok := range []bool{true, false, true} {
		f, err, x := maybe(ok)
		fmt.Println(f == nil, nil != err, x, x != nil && x.(Flag) == Flag(ok))
	}
	fmt.Println(compose(math.Sqrt, math.Floor, func(x float64) float64 { return -x })(10), compose() == nil, math.Sqrt != nil)
	a, b := 1, 2
	p := &a
	pp := &p
	swap(*pp, &b)
	**pp += 10 / *p
	fmt.Println(a, b, -*p, *pp == &a, p != &b, a&^*p)
	array := [2]int{}
	fmt.Println(modify(3, array, ""))
	fmt.Println(array, Matrix{{1, 2}, {3, 4}}.Mul(Matrix{{0, 1}, {1, 0}}))
	var up uintptr = 5
	up++
	up = up<<2 ^ up/2%4
	fmt.Println(up, -up, up > 3, float64(up))
	mode := rdrls.Consensus + "!"
	fmt.Println(mode, mode[0], mode[1:] < rdrls.Incremental, len(mode), []byte(mode)[:2], time.March+1, os.ModeDir|0o644)
	switch mode[:len(mode)-1] {
	case rdrls.Incremental, rdrls.Consensus:
		fmt.Println("known")
	}
	set := Set{"a": true}
	if set["a"] && !set["b"] {
		set["c"] = set["a"] != set["b"]
	}
	for k := range set {
		delete(set, k)
	}
	xy := plotter.XY(Point{1, 2})
	tagged := (*Tagged)(&xy)
	tagged.X++
	fmt.Println(len(set), xy, Point(*tagged), struct{ X, Y float64 }{2, 2} == xy, plotter.Values([]float64{1}).Len())
	c := Chain{n: 1, queue: make(chan Chain, 1), byKey: map[string]Chain{"k": {n: 2}}}
	c.kids, c.next = append(c.kids, Chain{n: 3}), &c
	c.queue <- c.next.next.kids[0]
	link := Link(c)
	runtime.GC()
	fmt.Println((<-link.queue).n, link.byKey["k"].n, link.next == &c, Chain(link).kids, echo(0).Visit(echo(10), 3))
	var l levels
	flags := flag.NewFlagSet("x", flag.ContinueOnError)
	flags.SetOutput(os.Stdout)
	flags.Var(&l, "l", "a level")
	fmt.Println(flags.Parse([]string{"-l", "1", "-l", "2"}), l, flags.Lookup("l").Value)
	type Ref *Point
	type Pipe chan int
	origin, pipe := &Point{}, make(chan int)
	fmt.Println(Ref(origin) == origin, Pipe(pipe) == pipe, (<-chan int)(pipe) == pipe, Matrix{} == [2][2]float64{}, color.Gray{Y: 1} != struct{ Y uint8 }{1})
	type local struct{ n int }
	var first any = local{1}
	{
		type local struct{ n int }
		_, same := first.(local)
		fmt.Printf("%v %T\n", same, first)
	}
	var counters []func() int
	for i := 0; i < 6; i++ {
		counters = append(counters, func() int { i++; return i })
		counters[len(counters)-1]()
	}
	fmt.Println(counters[0](), counters[0](), counters[2]())
	grid := map[[2]int]*Point{{0, 1}: {1, 2}}
	grid[[2]int{0, 1}].X--
	byPoint := map[Point][]string{{1, 2}: {"b"}, {0, 5}: nil}
	var nothing *[3]int
	for i := range nothing {
		byPoint[Point{}] = append(byPoint[Point{}], strconv.Itoa(i))
	}
	fmt.Println(*grid[[2]int{0, 1}], byPoint, len(nothing))
	scanner := bufio.NewScanner(strings.NewReader("1.5 2\nx"))
	scanner.Split(bufio.ScanWords)
	for n := int64(0); scanner.Scan(); n++ {
		v, err := strconv.ParseFloat(scanner.Text(), 64)
		fmt.Println(make([]bool, n, uint8(3))[:n], v, err, []string{"a", "b", "c"}[n])
	}
	var w io.Writer = os.Stdout
	buffered := bufio.NewWriter(w)
	defer buffered.Flush()
	_, isFile := w.(*os.File)
	fmt.Fprintln(buffered, isFile, w == os.Stdout, regexp.MustCompile(`\d`).ReplaceAllStringFunc("a1", func(s string) string { return s + s }))
	json.NewEncoder(buffered).Encode(map[string]any{"t": Tagged{1, 2}, "l": l})
}
