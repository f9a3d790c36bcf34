package lower

import (
	"go/types"
	"maps"

	"github.com/rdrls/lab/scripting/internal/rt"
	"golang.org/x/tools/go/ssa"
)

// Publish lets the automatic compiler find the unit's text. It must follow Commit.
func (u *Unit) Publish(text string) {
	*u.code = rt.Code{Text: text, Variables: u.globals, Types: maps.Clone(u.withMethods)}
	u.machine.Record.Latest.Store(u.code)
}

// noteOrigin records where a new function was written.
func (u *Unit) noteOrigin(source *ssa.Function, target *rt.Func) {
	if target.Origin.Code != nil {
		return
	}
	target.Origin = rt.Origin{Code: u.code, Offset: -1}
	if syntax := source.Syntax(); syntax != nil && source.Pkg == u.main && source.Synthetic == "" && source.TypeArgs() == nil {
		target.Origin.Offset = int(syntax.Pos() - u.start)
	}
	for _, captured := range source.FreeVars {
		target.Origin.Captured = append(target.Origin.Captured, captured.Name())
	}
}

// Key is the same for two types, from any units, if values of one are values of the other. The
// types that they lead to must be declared at package level.
func Key(t types.Type) string {
	return (&Unit{enclosing: map[*types.TypeName][]types.Type{}}).key(t)
}
