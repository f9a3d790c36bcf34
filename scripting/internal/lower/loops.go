package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"github.com/rdrls/lab/scripting/internal/rt"
	"golang.org/x/tools/go/ssa"
)

// Each operation costs Yaegi about the same, so a loop is as quick as it is short. This file finds
// the copies, comparisons and polls that a loop over a slice can do without.

// smallStep bounds the constants from which an index cannot grow to overflow in any real time.
const smallStep = 1 << 16

// counter is the hidden variable of a loop that ranges over an int, a slice or an array.
type counter struct {
	// test compares the incremented counter with the loop's limit, and leads to body.
	test *ssa.BinOp
	body *ssa.BasicBlock
	// An innermost loop compares its counter with one variable, stop. Only on reaching that does it
	// look at its limit, poll, and check the elements that its body starts by selecting.
	innermost bool
	stop      string
	elements  []*ssa.IndexAddr
}

// findCounters finds the range loops. It removes those that poll for themselves from the heads of loops.
func (f *function) findCounters(blocks []*ssa.BasicBlock, heads map[*ssa.BasicBlock]bool) {
	var polling []*ssa.BasicBlock
	for _, block := range blocks {
		branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If)
		if !ok {
			continue
		}
		test, _ := branch.Cond.(*ssa.BinOp)
		if test == nil || test.Op != token.LSS || !types.Identical(test.X.Type(), types.Typ[types.Int]) {
			continue
		}
		increment, ok := test.X.(*ssa.BinOp)
		if !ok {
			continue
		}
		variable, c := f.loaded(increment.X), &counter{test: test, body: block.Succs[0]}
		head, entries := block, 1
		switch {
		case variable == nil || variable.Pos().IsValid():
			continue
		case variable.Comment == "rangeint.iter":
			head, entries = c.body, 2
		case variable.Comment != "rangeindex":
			continue
		}
		f.counters[variable] = c
		c.innermost = heads[head] && len(c.body.Preds) == entries && !slices.ContainsFunc(blocks, func(other *ssa.BasicBlock) bool {
			return other != head && heads[other] && c.body.Dominates(other)
		})
		if c.innermost {
			polling = append(polling, head)
		}
	}
	for _, head := range polling {
		delete(heads, head)
	}
}

// poll counts a turn of a loop, and now and then lets the machine stop it.
func (f *function) poll(head *ssa.BasicBlock) {
	if f.turns == "" {
		f.turns = f.variable(intRep)
	}
	// The turns of a short range loop within are not counted, so each turn here stands for several.
	if slices.ContainsFunc(slices.Collect(maps.Values(f.counters)), func(c *counter) bool { return c.innermost && head.Dominates(c.body) }) {
		f.emit("%s += %s", f.turns, f.integer(8))
	} else {
		f.emit("%s++", f.turns)
	}
	f.emit("if %s > %s { %[1]s = %[3]s() }", f.turns, f.integer(rt.PollInterval), f.export(reflect.ValueOf(f.machine.Poll)))
}

// startLoop sets the first stop of an innermost range loop.
func (f *function) startLoop(c *counter) {
	c.stop, c.elements = f.variable(intRep), f.firstElements(c)
	f.emit("%s = %s", c.stop, f.operand(c.test.Y))
	limits := []string{f.integer(rt.PollInterval)}
	for _, element := range c.elements {
		f.checked[[2]ssa.Value{element.X, element.Index}] = true
		if length := f.lengths[f.loaded(element.X)]; !slices.Contains(limits, length) {
			limits = append(limits, length)
		}
	}
	for _, limit := range limits {
		f.emit("%s { %s = %s }", f.rarelyIf(c.stop+" > "+limit), c.stop, limit)
	}
}

// rarelyIf starts an if statement that is seldom reached. It takes a step more than the plain form,
// whose comparison would need a variable of its own to be made at every call.
func (f *function) rarelyIf(comparison string) string {
	return fmt.Sprintf("%s = %s; if %[1]s", f.scratch(boolRep), comparison)
}

// firstElements returns the elements that a turn selects by its counter, from slices of known length,
// before it does anything else that could fail or be seen.
func (f *function) firstElements(c *counter) (elements []*ssa.IndexAddr) {
	for _, instr := range f.orders[c.body] {
		harmless := false
		switch in := instr.(type) {
		case *ssa.Alloc:
			harmless = f.local(in) != nil
		case *ssa.Store:
			harmless = f.local(in.Addr) != nil
		case *ssa.UnOp:
			harmless = in.Op != token.ARROW && (in.Op != token.MUL || neverNil(in.X))
		case *ssa.FieldAddr:
			harmless = neverNil(in.X)
		case *ssa.BinOp:
			harmless = is(in.X.Type(), types.IsFloat|types.IsComplex)
		case *ssa.IndexAddr:
			if harmless = f.inRange(in.Index, in.X, -1); !harmless && f.counters[f.loaded(f.origin(in.Index))] == c && f.lengths[f.loaded(in.X)] != "" {
				elements, harmless = append(elements, in), true
			}
		}
		if !harmless {
			break
		}
	}
	return elements
}

// enterBody lowers a test that leads to the body of an innermost range loop, if that is what ends the block.
func (f *function) enterBody(block *ssa.BasicBlock) bool {
	for variable, c := range f.counters {
		if !c.innermost || c.body != block.Succs[0] {
			continue
		}
		count, limit := f.places[variable].text, f.operand(c.test.Y)
		args := []argument{{count, intRep}, {limit, intRep}}
		var sites []token.Position
		for _, element := range c.elements {
			args, sites = append(args, argument{f.lengths[f.loaded(element.X)], intRep}), append(sites, position(element.Pos()))
		}
		f.here = token.Position{}
		next := f.callText(f.machine.NextStop(sites), args, []reflect.Type{intRep})
		f.emit("if %s >= %s { %s { goto L%d }; %[2]s = %[5]s }", count, c.stop, f.rarelyIf(count+" >= "+limit), block.Succs[1].Index, next)
		f.jump(c.body)
		return true
	}
	return false
}

// fallsInto reports whether a block is a loop's body that needs no label, which would cost a step a turn.
func (f *function) fallsInto(block, previous *ssa.BasicBlock) bool {
	return len(block.Preds) == 1 && block.Preds[0] == previous &&
		slices.ContainsFunc(slices.Collect(maps.Values(f.counters)), func(c *counter) bool { return c.innermost && c.body == block })
}

// loaded returns the Yaegi variable that v is the whole value of, if there is one.
func (f *function) loaded(v ssa.Value) *ssa.Alloc {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL && load.X == ssa.Value(f.local(load.X)) {
		return f.local(load.X)
	}
	return nil
}

// stores returns the assignments to a variable that is an int or a slice, and so has no parts.
func stores(variable *ssa.Alloc) (list []*ssa.Store) {
	for _, user := range *variable.Referrers() {
		if store, ok := user.(*ssa.Store); ok {
			list = append(list, store)
		}
	}
	return list
}

// onlyValue returns what such a variable is declared with, if it is never assigned again.
func onlyValue(variable *ssa.Alloc) ssa.Value {
	if variable == nil {
		return nil
	}
	if list := stores(variable); len(list) == 1 && storedFirst(variable) {
		return list[0].Val
	}
	return nil
}

// origin follows an int or a slice back through the variables that are never assigned again.
func (f *function) origin(v ssa.Value) ssa.Value {
	for f.counters[f.loaded(v)] == nil && onlyValue(f.loaded(v)) != nil {
		v = onlyValue(f.loaded(v))
	}
	return v
}

// copiedCounter returns the counter that a variable is declared as a copy of and never differs from.
func (f *function) copiedCounter(variable *ssa.Alloc) *ssa.Alloc {
	if original := f.loaded(onlyValue(variable)); f.counters[original] != nil {
		return original
	}
	return nil
}

// inRange reports whether an index counts up to a container's length, which is negative for a slice.
func (f *function) inRange(index, container ssa.Value, length int64) bool {
	c := f.counters[f.loaded(f.origin(index))]
	if c == nil {
		return false
	}
	switch limit := f.origin(c.test.Y).(type) {
	case *ssa.Const:
		return length >= 0 && limit.Int64() <= length
	case *ssa.Call:
		builtin, ok := limit.Call.Value.(*ssa.Builtin)
		return ok && builtin.Name() == "len" && isSlice(container) && f.origin(limit.Call.Args[0]) == f.origin(container)
	}
	return false
}

func isSlice(v ssa.Value) bool {
	_, ok := v.Type().Underlying().(*types.Slice)
	return ok
}

// neverNegative reports whether an int only ever counts upwards from zero.
func (f *function) neverNegative(v ssa.Value, assumed ...*ssa.Alloc) bool {
	if f.rep(v.Type()) != intRep {
		return false
	}
	switch v := v.(type) {
	case *ssa.Const:
		return v.Int64() >= 0 && v.Int64() <= smallStep
	case *ssa.BinOp:
		_, byConstant := v.Y.(*ssa.Const)
		return v.Op == token.ADD && byConstant && f.neverNegative(v.Y) && f.neverNegative(v.X, assumed...)
	}
	variable := f.loaded(v)
	if variable == nil || len(assumed) > 3 {
		return false
	}
	return f.counters[variable] != nil || slices.Contains(assumed, variable) || !slices.ContainsFunc(stores(variable), func(store *ssa.Store) bool {
		return !f.neverNegative(store.Val, append(assumed, variable)...)
	})
}

// measure follows a store. If that declares a slice which a loop will need the length of, it keeps that.
func (f *function) measure(store *ssa.Store) {
	variable, _ := store.Addr.(*ssa.Alloc)
	if variable == nil || f.local(variable) == nil || !isSlice(store.Val) || onlyValue(variable) == nil {
		return
	}
	for _, user := range *variable.Referrers() {
		load, ok := user.(*ssa.UnOp)
		if ok && load.Block() != store.Block() && slices.ContainsFunc(*load.Referrers(), func(user ssa.Instruction) bool {
			element, ok := user.(*ssa.IndexAddr)
			return ok && !f.inRange(element.Index, element.X, -1)
		}) {
			f.lengths[variable] = f.variable(intRep)
			f.emit("%s = len(%s)", f.lengths[variable], f.places[variable].text)
			return
		}
	}
}
