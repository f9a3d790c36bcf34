package main

import (
	"strings"

	"github.com/mmcloughlin/avo/attr"
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	x86 "github.com/mmcloughlin/avo/reg"
)

// amd64 is AVX2 with FMA, or with avx512 set the same with 512-bit wide vectors.
type amd64 struct {
	*avo.Context
	avx512, wide bool
	ints         map[string]bool
}

func amd64Files() (assembly, declarations string, err error) {
	context := avo.NewContext()
	declarations = describe(&amd64{Context: context}) + describe(&amd64{Context: context, avx512: true})
	file, err := context.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		return "", "", err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "gen"}).Print(file)
	_, assembly, _ = strings.Cut(string(text), "\n\n") // avo's own header
	return assembly, declarations, err
}

var (
	gp  = []x86.Register{nil, x86.RAX, x86.RBX, x86.RCX, x86.RDX, x86.RSI, x86.RDI, x86.R8, x86.R9, x86.R10, x86.R11, x86.R12, x86.R13}
	ymm = []x86.VecPhysical{
		x86.Y0, x86.Y1, x86.Y2, x86.Y3, x86.Y4, x86.Y5, x86.Y6, x86.Y7, x86.Y8, x86.Y9, x86.Y10, x86.Y11, x86.Y12, x86.Y13, x86.Y14, x86.Y15,
		x86.Y16, x86.Y17, x86.Y18, x86.Y19, x86.Y20, x86.Y21, x86.Y22, x86.Y23, x86.Y24, x86.Y25, x86.Y26, x86.Y27, x86.Y28, x86.Y29, x86.Y30, x86.Y31,
	}
)

func (m *amd64) v(v vec) x86.Register {
	if m.wide {
		return ymm[v].AsZ()
	}
	return ymm[v]
}

func (m mem) x86() operand.Mem {
	return operand.Mem{Base: gp[m.base], Index: gp[m.index], Scale: uint8(min(m.index, 1)), Disp: m.offset}
}

func (m *amd64) suffix() string  { return map[bool]string{false: "AVX2", true: "AVX512"}[m.avx512] }
func (m *amd64) lanes() int      { return map[bool]int{false: 4, true: 8}[m.avx512] }
func (m *amd64) widen(wide bool) { m.wide = wide && m.avx512 }

func (m *amd64) begin(name string, params []param) {
	var list []string
	m.wide, m.ints = false, map[string]bool{}
	for _, p := range params {
		list, m.ints[p.name] = append(list, p.name+" "+p.kind), p.kind == "int"
	}
	m.Function(name)
	m.Attributes(attr.NOSPLIT)
	m.SignatureExpr("func(" + strings.Join(list, ", ") + ")")
}

func (m *amd64) end() {
	m.VZEROUPPER()
	m.RET()
}

func (m *amd64) label(name string) { m.Label(name) }

func (m *amd64) jumpIfLess(a, b reg, label string) {
	m.CMPQ(gp[a], gp[b])
	m.JL(operand.LabelRef(label))
}

func (m *amd64) jumpUnlessLess(a, b reg, label string) {
	m.CMPQ(gp[a], gp[b])
	m.JGE(operand.LabelRef(label))
}

func (m *amd64) arg(to reg, name string) {
	if m.ints[name] {
		m.Load(m.Param(name), gp[to])
	} else {
		m.Load(m.Param(name).Base(), gp[to])
	}
}

func (m *amd64) length(to reg, name string)     { m.Load(m.Param(name).Len(), gp[to]) }
func (m *amd64) loadInt(to reg, from mem)       { m.MOVQ(from.x86(), gp[to]) }
func (m *amd64) set(to reg, value int)          { m.MOVQ(operand.I32(value), gp[to]) }
func (m *amd64) address(to reg, from mem)       { m.LEAQ(from.x86(), gp[to]) }
func (m *amd64) times(to, by reg)               { m.IMULQ(gp[by], gp[to]) }
func (m *amd64) shift(to reg, leftBits int)     { m.SHLQ(operand.U8(leftBits), gp[to]) }
func (m *amd64) roundDown(to reg, multiple int) { m.ANDQ(operand.I32(-multiple), gp[to]) }

func (m *amd64) load(to vec, from mem)       { m.VMOVUPD(from.x86(), m.v(to)) }
func (m *amd64) store(from vec, to mem)      { m.VMOVUPD(m.v(from), to.x86()) }
func (m *amd64) splat(to vec, from mem)      { m.VBROADCASTSD(from.x86(), m.v(to)) }
func (m *amd64) storeFirst(from vec, to mem) { m.VMOVSD(ymm[from].AsX(), to.x86()) }

// zero clears the upper half of a 512-bit register too.
func (m *amd64) zero(to vec) { m.VXORPD(ymm[to], ymm[to], ymm[to]) }

func (m *amd64) splatOneOf(to vec, values, at reg) {
	m.VBROADCASTSD(operand.Mem{Base: gp[values], Index: gp[at], Scale: 8}, m.v(to))
}

func (m *amd64) splatArg(to vec, name string) {
	value, err := m.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	m.VBROADCASTSD(value.Addr, m.v(to))
}

func (m *amd64) do(op operation, to, a, b vec) { m.apply(op, to, a, m.v(b)) }

func (m *amd64) doWith(op operation, to, a vec, b mem, _ vec) { m.apply(op, to, a, b.x86()) }

func (m *amd64) apply(op operation, to, a vec, b operand.Op) {
	or, xor := m.VORPD, m.VXORPD
	if m.wide {
		or, xor = m.VPORQ, m.VPXORQ // the forms for doubles are not in the first AVX-512
	}
	map[operation]func(...operand.Op){
		add: m.VADDPD, sub: m.VSUBPD, mul: m.VMULPD, div: m.VDIVPD, least: m.VMINPD, most: m.VMAXPD,
		orBits: or, xorBits: xor, addBits: m.VPADDQ, addProduct: m.VFMADD231PD, subProduct: m.VFNMADD231PD,
	}[op](b, m.v(a), m.v(to))
}

func (m *amd64) choose(to, a, b, yes, no vec) {
	const less = operand.U8(0x11)
	if m.wide {
		m.VCMPPD(less, m.v(b), m.v(a), x86.K1)
		m.VBLENDMPD(m.v(yes), m.v(no), x86.K1, m.v(to))
		return
	}
	m.VCMPPD(less, m.v(b), m.v(a), m.v(to))
	m.VBLENDVPD(m.v(to), m.v(yes), m.v(no), m.v(to))
}

func (m *amd64) shiftBits(to, from vec, left int) {
	if left > 0 {
		m.VPSLLQ(operand.U8(left), m.v(from), m.v(to))
	} else {
		m.VPSRLQ(operand.U8(-left), m.v(from), m.v(to))
	}
}

func (m *amd64) fold(v, scratch vec) {
	m.VEXTRACTF64X4(operand.U8(1), ymm[v].AsZ(), ymm[scratch])
	m.VADDPD(ymm[scratch], ymm[v], ymm[v])
}

func (m *amd64) total(v, scratch vec) {
	if m.wide {
		m.pickPairs(scratch, v, v, [4]int{2, 3, 0, 1})
		m.do(add, v, v, scratch)
		m.VPERMILPD(operand.U8(0b01010101), m.v(v), m.v(scratch))
		m.do(add, v, v, scratch)
		m.pickPairs(scratch, v, v, [4]int{1, 0, 3, 2})
		m.do(add, v, v, scratch)
		return
	}
	m.VPERMILPD(operand.U8(0b0101), ymm[v], ymm[scratch])
	m.VADDPD(ymm[scratch], ymm[v], ymm[v])
	m.VPERM2F128(operand.U8(1), ymm[v], ymm[v], ymm[scratch])
	m.VADDPD(ymm[scratch], ymm[v], ymm[v])
}

// totals and loadTransposed avoid VPERM2F128, which is very slow on the first Zen processors.
func (m *amd64) totals() {
	if m.wide {
		m.wideTotals()
		return
	}
	for _, j := range []int{0, 2} {
		m.VUNPCKLPD(ymm[j+1], ymm[j], ymm[4+j])
		m.VUNPCKHPD(ymm[j+1], ymm[j], ymm[j])
		m.VADDPD(ymm[j], ymm[4+j], ymm[j])
		m.VEXTRACTF128(operand.U8(1), ymm[j], ymm[4+j].AsX())
		m.VADDPD(ymm[4+j].AsX(), ymm[j].AsX(), ymm[j].AsX())
	}
	m.VINSERTF128(operand.U8(1), ymm[2].AsX(), ymm[0], ymm[0])
}

func (m *amd64) wideTotals() {
	for v := range vec(2) {
		m.pickPairs(4, v, v+2, [4]int{0, 1, 0, 1})
		m.pickPairs(v, v, v+2, [4]int{2, 3, 2, 3})
		m.do(add, v, v, 4)
	}
	m.interleave(4, 0, 1, 0)
	m.interleave(0, 0, 1, 1)
	m.do(add, 0, 0, 4)
	m.pickPairs(4, 0, 0, evenPairs)
	m.pickPairs(0, 0, 0, oddPairs)
	m.do(add, 0, 0, 4)
}

func (m *amd64) loadTransposed(rows [4]mem) {
	for half := range 2 {
		for j := range 2 {
			m.VMOVUPD(rows[j].plus(16*half).x86(), ymm[4+j].AsX())
			m.VINSERTF128(operand.U8(1), rows[j+2].plus(16*half).x86(), ymm[4+j], ymm[4+j])
		}
		m.VUNPCKLPD(ymm[5], ymm[4], ymm[2*half])
		m.VUNPCKHPD(ymm[5], ymm[4], ymm[2*half+1])
	}
}

func (m *amd64) loadPairs(first, second vec, table reg, words mem, at reg) {
	halves, lanes := []vec{15, second}, map[bool]int{false: 4, true: 8}[m.wide]
	for lane := range lanes {
		m.MOVBQZX(words.plus(8*lane).x86(), gp[at])
		pair, to, place := operand.Mem{Base: gp[table], Index: gp[at], Scale: 8}, halves[lane%2], operand.U8(lane/2)
		switch {
		case place == 0:
			m.VMOVUPD(pair, ymm[to].AsX())
		case m.wide:
			m.VINSERTF32X4(place, pair, m.v(to), m.v(to))
		default:
			m.VINSERTF128(place, pair, ymm[to], ymm[to])
		}
	}
	m.interleave(first, 15, second, 0)
	m.interleave(second, 15, second, 1)
}

func (m *amd64) addProductOfOne(to vec, a mem, b, at reg) {
	m.VMOVSD(a.x86(), ymm[1].AsX())
	m.VFMADD231SD(operand.Mem{Base: gp[b], Index: gp[at], Scale: 8}, ymm[1].AsX(), ymm[to].AsX())
}

func (m *amd64) loadHalves(to vec, low, high mem) {
	m.VMOVUPD(low.x86(), ymm[to])
	m.VINSERTF64X4(operand.U8(1), high.x86(), m.v(to), m.v(to))
}

func (m *amd64) interleave(to, a, b vec, place int) {
	[]func(...operand.Op){m.VUNPCKLPD, m.VUNPCKHPD}[place](m.v(b), m.v(a), m.v(to))
}

func (m *amd64) pickPairs(to, a, b vec, pairs [4]int) {
	m.VSHUFF64X2(operand.U8(pairs[0]|pairs[1]<<2|pairs[2]<<4|pairs[3]<<6), m.v(b), m.v(a), m.v(to))
}
