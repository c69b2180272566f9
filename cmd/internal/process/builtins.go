package process

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
)

// resultBytes gives the size of the result of the built-ins for which watching is not
// enough. They fill a huge result in a loop that Go cannot preempt, so a collection
// that starts meanwhile stops the watchdog too.
var resultBytes = map[string]func(operands []*ast.Term) float64{
	ast.Concat.Name: func(operands []*ast.Term) (length float64) {
		between, _ := operands[0].Value.(ast.String)
		if parts, ok := operands[1].Value.(interface{ Foreach(func(*ast.Term)) }); ok {
			parts.Foreach(func(part *ast.Term) {
				text, _ := part.Value.(ast.String)
				length += float64(len(text) + len(between))
			})
		}
		return length
	},
	ast.BitsShiftLeft.Name: func(operands []*ast.Term) float64 {
		const digitsPerBit = 0.302 // Rego keeps numbers as decimal text.
		shift, _ := operands[1].Value.(ast.Number)
		bits, _ := shift.Float64()
		return bits * digitsPerBit
	},
}

// guardBuiltins calls refuse before one of those builds a value of more than limit bytes.
func guardBuiltins(limit int64, refuse func(*ast.Location)) {
	for name, size := range resultBytes {
		builtin := topdown.GetBuiltin(name)
		topdown.RegisterBuiltinFunc(
			name,
			func(call topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
				if size(operands) > float64(limit) {
					refuse(call.Location)
				}
				return builtin(call, operands, yield)
			},
		)
	}
}
