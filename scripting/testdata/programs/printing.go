package main

import (
	"fmt"
	"log"
	"os"
	"strconv"
	"text/tabwriter"
	"time"
)

type Level int

const (
	Low Level = iota + 1
	_
	High
)

func (l Level) String() string { return [...]string{"?", "low", "?", "high"}[l] }

type Name string
type Bytes []byte
type Vec []float64
type Inner struct {
	L Level
	l Level
}
type Outer struct {
	Inner
	Name  Name
	P     *Inner
	M     map[Level]Vec
	Any   any
	Err   error
	D, d  time.Duration
	F     func()
	Bytes Bytes
	S     fmt.Stringer
}
type Ptr struct{ n int }

func (p *Ptr) String() string { return "ptr" + strconv.Itoa(p.n) }

type Custom struct{}

func (Custom) Format(f fmt.State, verb rune) { w, _ := f.Width(); fmt.Fprintf(f, "<%c %d>", verb, w) }

type Syntax int

func (Syntax) GoString() string { return "Syntax()" }

type Bad struct{}

func (Bad) String() string { panic("oops") }

type Pair[K comparable, V any] struct {
	Key K
	Val V
}
type Stamp time.Time

func main() {
	o := Outer{Inner{Low, High}, "n", nil, map[Level]Vec{High: {1.5}, Low: nil}, Inner{}, nil, time.Second, time.Second, nil, Bytes("hi"), High}
	for _, format := range []string{"%v", "%+v", "%#v", "%d", "%s", "%x", "%q", "%6.2v", "%-8v|", "%T"} {
		for _, x := range []any{o, &o.Inner, Low, Name("é"), Bytes("ab"), Vec{1, 2}, []Level{Low}, [2]Name{"a"}, Ptr{1}, &Ptr{2}, []*Ptr{nil},
			Custom{}, []Syntax{1}, Pair[string, Level]{"k", High}, []any{Low, Ptr{4}, 2, nil}, map[string]any{"a": Name("x")}, Vec(nil),
			struct{ a, B int }{1, 2}, []fmt.Stringer{Low}, []error{nil}, &Vec{1}, true} {
			fmt.Printf(format+"\n", x)
		}
	}
	fmt.Println([]*Ptr{{3}}, []any{&Ptr{4}})
	fmt.Print(Name("a"), Name("b"), 1, 2, Low, Low, "c", Vec{1}, "\n")
	fmt.Printf("%[1]T=%[1]v %[2]*[3]d %% %T %10T|\n", Low, Level(3), 7, Name(""), Low)
	fmt.Println(Bad{}, fmt.Sprint((*Ptr)(nil)), Level(7))
	fmt.Printf("%T %T %T %T %T\n", func(Level, ...Name) (int, error) { return 0, nil }, make(<-chan Vec), (*interface{ M() })(nil), os.Stdout, map[Name][]*Ptr{})
	fmt.Printf("%v %T\n", Stamp{}, Stamp{})
	var level Level
	var name Name
	n, err := fmt.Sscan("3 word", &level, &name)
	fmt.Println(n, err, level, name)
	w := tabwriter.NewWriter(os.Stdout, 0, 8, 2, ' ', 0)
	fmt.Fprintf(w, "a\t%v\nlonger\t%v\n", Low, High)
	w.Flush()
	log.SetFlags(0)
	log.SetOutput(os.Stdout)
	log.Printf("%T %v", Low, Low)
	os.Stdout.WriteString("direct\n")
}
