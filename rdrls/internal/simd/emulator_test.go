package simd

import (
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/rdrls/lab/tools/testtool"
)

// QEMU has no AVX-512, and neither have many test machines, so this runs the text of the x86 kernels itself.
// The AVX2 kernels go through it too, which shows that it gives the processor's bits. It also checks every address.
func TestX86UnderEmulation(t *testing.T) {
	testtool.Slow(t)
	text, err := os.ReadFile("generated_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	for suffix, lanes := range map[string]int{"AVX2": 4, "AVX512": 8} {
		set := &Set{Name: "emulated " + suffix, Lanes: lanes}
		for field, value := range reflect.ValueOf(set).Elem().Fields() {
			if field.Type.Kind() == reflect.Func {
				_, body, _ := strings.Cut(string(text), "TEXT ·"+field.Name+suffix+"(")
				body, _, _ = strings.Cut(body, "\n// func")
				reflect.NewAt(field.Type, unsafe.Pointer(value.UnsafeAddr())).Elem().Set(reflect.MakeFunc(field.Type, parseX86(body).call))
			}
		}
		checkDigest(t, set)
		checkAgainstPureGo(t, set, 24)
		checkLargest(t, set)
		checkExp(t, set)
	}
}

// operand is a register, a number, a label, an argument's place, or the address number + base + index·scale.
type operand struct {
	kind, base, index string
	number, scale     int
}

type instruction struct {
	name     string
	operands []operand
}

type program struct {
	code   []instruction
	labels map[string]int
}

var (
	addressForm = regexp.MustCompile(`^(?:\w+\+)?(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)
	vectorForm  = regexp.MustCompile(`^[XYZK]\d+$`)
	widths      = map[string]int{"X": 2, "Y": 4, "Z": 8, "K": 8}
)

func parseX86(body string) program {
	number := func(text string) int {
		n, _ := strconv.ParseInt(text, 0, 64) // an absent number is 0
		return int(n)
	}
	p := program{labels: map[string]int{}}
	for _, line := range strings.Split(body, "\n")[1:] {
		words := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if label, ok := strings.CutSuffix(line, ":"); ok || len(words) == 0 {
			p.labels[label] = len(p.code)
			continue
		}
		in := instruction{name: words[0]}
		for _, word := range words[1:] {
			o := operand{kind: "name", base: word}
			if parts := addressForm.FindStringSubmatch(word); parts != nil {
				o = operand{"address", parts[2], parts[3], number(parts[1]), number(parts[4])}
			} else if vectorForm.MatchString(word) {
				o = operand{kind: word[:1], number: number(word[1:])}
			} else if word[0] == '$' {
				o = operand{kind: "number", number: number(word[1:])}
			}
			in.operands = append(in.operands, o)
		}
		p.code = append(p.code, in)
	}
	return p
}

type vector = [8]float64

// processor gives the n-th slice that it is passed the address n·segment. The frame is slice 0.
type processor struct {
	integers map[string]int
	vectors  [33]vector // the last is the mask register
	slices   [][]uint64
	less     bool
}

const segment = 1 << 40

func (p program) call(arguments []reflect.Value) []reflect.Value {
	m := &processor{integers: map[string]int{}, slices: make([][]uint64, 1)}
	for _, a := range arguments {
		switch a.Kind() {
		case reflect.Slice:
			m.slices[0] = append(m.slices[0], uint64(len(m.slices)*segment), uint64(a.Len()), uint64(a.Cap()))
			m.slices = append(m.slices, unsafe.Slice((*uint64)(a.UnsafePointer()), a.Cap()))
		case reflect.Int:
			m.slices[0] = append(m.slices[0], uint64(a.Int()))
		default:
			m.slices[0] = append(m.slices[0], math.Float64bits(a.Float()))
		}
	}
	for at := 0; p.code[at].name != "RET"; at++ {
		switch in := p.code[at]; {
		case in.name == "JL" || in.name == "JGE":
			if m.less == (in.name == "JL") {
				at = p.labels[in.operands[0].base] - 1
			}
		case in.name[0] != 'V':
			m.runInteger(in.name, in.operands[0], in.operands[1])
		case in.name != "VZEROUPPER":
			m.runVector(in.name, in.operands)
		}
	}
	return nil
}

func (m *processor) address(o operand) int {
	return o.number + m.integers[o.base] + m.integers[o.index]*o.scale
}

func (m *processor) memory(o operand, count int) []uint64 {
	at := m.address(o)
	return m.slices[at/segment][at%segment/8:][:count]
}

func (m *processor) runInteger(name string, from, to operand) {
	value := from.number + m.integers[from.base]
	switch name {
	case "MOVQ":
		if m.integers[to.base] = value; from.kind == "address" {
			m.integers[to.base] = int(m.memory(from, 1)[0])
		}
	case "MOVBQZX":
		m.integers[to.base] = int(uint8(m.memory(from, 1)[0]))
	case "LEAQ":
		m.integers[to.base] = m.address(from)
	case "SHLQ":
		m.integers[to.base] <<= value
	case "ANDQ":
		m.integers[to.base] &= value
	case "IMULQ":
		m.integers[to.base] *= value
	case "CMPQ":
		m.less = value < m.integers[to.base]
	default:
		panic("the emulator lacks " + name)
	}
}

func (m *processor) register(o operand) *vector {
	if o.kind == "K" {
		return &m.vectors[32]
	}
	return &m.vectors[o.number]
}

func (m *processor) runVector(name string, operands []operand) {
	to := operands[len(operands)-1]
	count := max(widths[to.kind], widths[operands[0].kind]) // of the values in memory
	switch {
	case strings.HasSuffix(name, "SD"):
		count = 1
	case name == "VINSERTF128" || name == "VINSERTF32X4":
		count = 2
	case name == "VINSERTF64X4":
		count = 4
	}
	var in [3]vector
	for j, o := range slices.DeleteFunc(slices.Clone(operands[:len(operands)-1]), func(o operand) bool { return o.kind == "number" }) {
		if o.kind != "address" {
			in[j] = *m.register(o)
			continue
		}
		for l, bits := range m.memory(o, count) {
			in[j][l] = math.Float64frombits(bits)
		}
	}
	if to.kind == "address" {
		for l, cells := 0, m.memory(to, count); l < count; l++ {
			cells[l] = math.Float64bits(in[0][l])
		}
		return
	}
	var out vector // a write clears the lanes above the register's width
	for l := range widths[to.kind] {
		out[l] = resultInLane(name, l, operands[0].number, &in, m.register(to)[l])
	}
	*m.register(to) = out
}

// resultInLane takes the inputs in the order of Go's assembler. Where it ignores the constant, the generator uses only one.
func resultInLane(name string, l, constant int, in *[3]vector, old float64) float64 {
	either := func(first bool, a, b float64) float64 {
		if first {
			return a
		}
		return b
	}
	b, a := in[0][l], in[1][l]
	switch name {
	case "VMOVUPD", "VMOVSD":
		return b
	case "VBROADCASTSD":
		return in[0][0]
	case "VXORPD", "VPXORQ":
		return math.Float64frombits(math.Float64bits(a) ^ math.Float64bits(b))
	case "VORPD", "VPORQ":
		return math.Float64frombits(math.Float64bits(a) | math.Float64bits(b))
	case "VPSLLQ":
		return math.Float64frombits(math.Float64bits(b) << constant)
	case "VPSRLQ":
		return math.Float64frombits(math.Float64bits(b) >> constant)
	case "VPADDQ":
		return math.Float64frombits(math.Float64bits(a) + math.Float64bits(b))
	case "VSHUFF64X2":
		return in[1-l/4][constant>>(l/2*2)&3*2+l%2]
	case "VINSERTF64X4":
		return either(l < 4, a, in[0][l%4])
	case "VEXTRACTF64X4":
		return in[0][l+4]
	case "VADDPD":
		return a + b
	case "VSUBPD":
		return a - b
	case "VMULPD":
		return a * b
	case "VDIVPD":
		return a / b
	case "VMINPD":
		return either(a < b, a, b)
	case "VMAXPD":
		return either(a > b, a, b)
	case "VFMADD231PD":
		return math.FMA(a, b, old)
	case "VFMADD231SD":
		return either(l == 0, math.FMA(a, b, old), old)
	case "VFNMADD231PD":
		return math.FMA(-a, b, old)
	case "VCMPPD":
		return either(a < b, -1, 0)
	case "VBLENDVPD":
		return either(b < 0, a, in[2][l])
	case "VBLENDMPD":
		return either(in[2][l] < 0, b, a)
	case "VUNPCKLPD":
		return in[1-l%2][l&^1]
	case "VUNPCKHPD":
		return in[1-l%2][l|1]
	case "VPERMILPD":
		return in[0][l^1]
	case "VPERM2F128":
		return in[1][l^2]
	case "VEXTRACTF128":
		return in[0][l+2]
	case "VINSERTF128", "VINSERTF32X4":
		return either(l/2 == constant, in[0][l%2], a)
	}
	panic("the emulator lacks " + name)
}
