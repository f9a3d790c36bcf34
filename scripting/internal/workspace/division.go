package workspace

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"github.com/rdrls/lab/scripting/internal/input"
)

// truncatedDivisions points out constants such as 1/8 in a source, which MATLAB and Python
// take for a fraction. Go makes it zero, and a zero parameter stands for its default.
func (c *checked) truncatedDivisions(source *input.Source) (notices []string) {
	ast.Inspect(c.file, func(n ast.Node) bool {
		quotient, ok := n.(*ast.BinaryExpr)
		if !ok || quotient.Op != token.QUO {
			return true
		}
		x, y, result := c.info.Types[quotient.X].Value, c.info.Types[quotient.Y].Value, c.info.Types[quotient]
		basic, _ := result.Type.(*types.Basic)
		if x == nil || y == nil || result.Value == nil || basic == nil || x.Kind() != constant.Int || y.Kind() != constant.Int ||
			constant.Compare(result.Value, token.EQL, constant.BinaryOp(x, token.QUO, y)) {
			return true
		}
		o, _ := c.origin(quotient.Pos())
		if f := o.fragment(); f != nil && f.source == source && (basic.Info()&types.IsFloat != 0 || constant.Sign(result.Value) == 0) {
			notices = append(notices, fmt.Sprintf("%s divides whole numbers, so it is %s; for the fraction, write %s.0/%s.",
				types.ExprString(quotient), result.Value, x, y))
		}
		return true
	})
	return notices
}
