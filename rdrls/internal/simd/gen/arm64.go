package main

import (
	"fmt"
	"strings"
)

// arm64 is NEON. A vector is a pair of its 32 registers. avo knows only x86, so this writes text.
type arm64 struct {
	text   strings.Builder
	params map[string]frameSlot
}

type frameSlot struct {
	offset int
	slice  bool
}

// addressRegister is outside the registers that the kernels name.
const addressRegister reg = 13

func arm64Files() (assembly, declarations string, err error) {
	m := &arm64{}
	declarations = describe(m)
	return "#include \"textflag.h\"\n" + m.text.String(), declarations, nil
}

func (m *arm64) emit(format string, numbers ...int) {
	args := make([]any, len(numbers))
	for j, n := range numbers {
		args[j] = n
	}
	fmt.Fprintf(&m.text, "\t"+format+"\n", args...)
}

func (*arm64) suffix() string { return "NEON" }
func (*arm64) lanes() int     { return 4 }
func (*arm64) widen(bool)     {}

func (m *arm64) begin(name string, params []param) {
	size := 0
	m.params = map[string]frameSlot{}
	for _, p := range params {
		m.params[p.name] = frameSlot{size, strings.HasPrefix(p.kind, "[]")}
		if size += 8; m.params[p.name].slice {
			size += 16
		}
	}
	fmt.Fprintf(&m.text, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, size)
}

func (m *arm64) end()              { m.emit("RET") }
func (m *arm64) label(name string) { m.text.WriteString(name + ":\n") }

func (m *arm64) jumpIfLess(a, b reg, label string) {
	m.emit("CMP R%d, R%d\n\tBLT "+label, int(b), int(a))
}

func (m *arm64) jumpUnlessLess(a, b reg, label string) {
	m.emit("CMP R%d, R%d\n\tBGE "+label, int(b), int(a))
}

func (m *arm64) arg(to reg, name string) {
	slot := m.params[name]
	if slot.slice {
		name += "_base"
	}
	m.emit("MOVD "+name+"+%d(FP), R%d", slot.offset, int(to))
}

func (m *arm64) length(to reg, name string) {
	m.emit("MOVD "+name+"_len+%d(FP), R%d", m.params[name].offset+8, int(to))
}

// base returns a register from which only the offset is left to add.
func (m *arm64) base(at mem) int {
	if at.index == 0 {
		return int(at.base)
	}
	m.emit("ADD R%d, R%d, R%d", int(at.index), int(at.base), int(addressRegister))
	return int(addressRegister)
}

func (m *arm64) address(to reg, from mem) {
	if from.offset == 0 && from.index != 0 {
		m.emit("ADD R%d, R%d, R%d", int(from.index), int(from.base), int(to))
		return
	}
	m.emit("ADD $%d, R%d, R%d", from.offset, m.base(from), int(to))
}

func (m *arm64) loadInt(to reg, from mem) {
	m.emit("MOVD %d(R%d), R%d", from.offset, m.base(from), int(to))
}
func (m *arm64) set(to reg, value int)          { m.emit("MOVD $%d, R%d", value, int(to)) }
func (m *arm64) times(to, by reg)               { m.emit("MUL R%d, R%d", int(by), int(to)) }
func (m *arm64) shift(to reg, leftBits int)     { m.emit("LSL $%d, R%d", leftBits, int(to)) }
func (m *arm64) roundDown(to reg, multiple int) { m.emit("AND $%d, R%d", -multiple, int(to)) }

func (v vec) low() int  { return 2 * int(v) }
func (v vec) high() int { return 2*int(v) + 1 }

func (m *arm64) load(to vec, from mem) {
	m.emit("FLDPQ %d(R%d), (F%d, F%d)", from.offset, m.base(from), to.low(), to.high())
}

func (m *arm64) store(from vec, to mem) {
	m.emit("FSTPQ (F%d, F%d), %d(R%d)", from.low(), from.high(), to.offset, m.base(to))
}

func (m *arm64) storeFirst(from vec, to mem) {
	m.emit("FMOVD F%d, %d(R%d)", from.low(), to.offset, m.base(to))
}

// spread copies a vector's first lane to the others.
func (m *arm64) spread(v vec) {
	m.emit("VDUP V%d.D[0], V%d.D2", v.low(), v.high())
	m.emit("VDUP V%d.D[0], V%d.D2", v.low(), v.low())
}

func (m *arm64) splat(to vec, from mem) {
	m.emit("FMOVD %d(R%d), F%d", from.offset, m.base(from), to.low())
	m.spread(to)
}

func (m *arm64) splatOneOf(to vec, values, at reg) {
	m.emit("FMOVD (R%d)(R%d<<3), F%d", int(values), int(at), to.low())
	m.spread(to)
}

func (m *arm64) splatArg(to vec, name string) {
	m.emit("FMOVD "+name+"+%d(FP), F%d", m.params[name].offset, to.low())
	m.spread(to)
}

func (m *arm64) zero(to vec) {
	m.emit("VMOVI $0, V%d.B16", to.low())
	m.emit("VMOVI $0, V%d.B16", to.high())
}

// instruction is a vector instruction on pairs of doubles. Go's assembler lacks most of them, so they go as words.
type instruction struct {
	name string
	word int
}

var (
	arithmetic = map[operation]instruction{
		add: {"FADD", 0x4e60d400}, sub: {"FSUB", 0x4ee0d400}, mul: {"FMUL", 0x6e60dc00}, div: {"FDIV", 0x6e60fc00},
		orBits: {"ORR", 0x4ea01c00}, xorBits: {"EOR", 0x6e201c00}, addBits: {"ADD", 0x4ee08400},
		least: {"FMIN", 0x4ee0f400}, most: {"FMAX", 0x4e60f400}, addProduct: {"FMLA", 0x4e60cc00}, subProduct: {"FMLS", 0x4ee0cc00},
	}
	greater, addPairs = instruction{"FCMGT", 0x6ee0e400}, instruction{"FADDP", 0x6e60d400}
)

func (m *arm64) word(i instruction, to, a, b int) {
	m.emit("WORD $%#x // "+i.name+" V%d ← V%d, V%d", i.word|b<<16|a<<5|to, to, a, b)
}

func (m *arm64) do(op operation, to, a, b vec) {
	m.word(arithmetic[op], to.low(), a.low(), b.low())
	m.word(arithmetic[op], to.high(), a.high(), b.high())
}

func (m *arm64) doWith(op operation, to, a vec, b mem, scratch vec) {
	m.load(scratch, b)
	m.do(op, to, a, scratch)
}

func (m *arm64) choose(to, a, b, yes, no vec) {
	for half := range 2 {
		m.word(greater, to.low()+half, b.low()+half, a.low()+half)
		m.emit("VBSL V%d.B16, V%d.B16, V%d.B16", no.low()+half, yes.low()+half, to.low()+half)
	}
}

func (m *arm64) shiftBits(to, from vec, left int) {
	for half := range 2 {
		m.emit(map[bool]string{true: "VSHL", false: "VUSHR"}[left > 0]+" $%d, V%d.D2, V%d.D2", max(left, -left), from.low()+half, to.low()+half)
	}
}

func (*arm64) fold(_, _ vec) { panic("NEON has no vectors of eight") }

func (m *arm64) total(v, scratch vec) {
	m.word(addPairs, scratch.low(), v.low(), v.high())
	m.word(addPairs, v.low(), scratch.low(), scratch.low())
	m.word(addPairs, v.high(), scratch.low(), scratch.low())
}

func (m *arm64) totals() {
	for v := range vec(4) {
		m.word(addPairs, (4 + v).low(), v.low(), v.high())
	}
	m.word(addPairs, 0, vec(4).low(), vec(5).low())
	m.word(addPairs, 1, vec(6).low(), vec(7).low())
}

func (m *arm64) addProductOfOne(to vec, a mem, b, at reg) {
	m.emit("FMOVD %d(R%d), F2", a.offset, m.base(a))
	m.emit("FMOVD (R%d)(R%d<<3), F3", int(b), int(at))
	m.word(arithmetic[addProduct], to.low(), 2, 3)
}

func (m *arm64) loadPairs(first, second vec, table reg, words mem, at reg) {
	const pairs vec = 15
	for half := range 2 {
		for j := range 2 {
			m.emit("MOVBU %d(R%d), R%d", words.offset+8*(2*half+j), m.base(words), int(at))
			m.emit("ADD R%d<<3, R%d, R%d\n\tFMOVQ (R%[3]d), F%d", int(at), int(table), int(at), pairs.low()+j)
		}
		m.emit("VZIP1 V%d.D2, V%d.D2, V%d.D2", pairs.high(), pairs.low(), first.low()+half)
		m.emit("VZIP2 V%d.D2, V%d.D2, V%d.D2", pairs.high(), pairs.low(), second.low()+half)
	}
}

func (m *arm64) loadTransposed(rows [4]mem) {
	for j, row := range rows {
		m.load(vec(4+j), row)
	}
	for column := range vec(4) {
		zip := []string{"VZIP1", "VZIP2"}[column%2]
		for half := range vec(2) {
			m.emit(zip+" V%d.D2, V%d.D2, V%d.D2", (2*half+5).low()+int(column/2), (2*half+4).low()+int(column/2), column.low()+int(half))
		}
	}
}
