package process

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
)

// guardConcat calls refuse before concat builds a string of more than limit bytes.
//
// Watching is not enough for this built-in. It fills its whole result in a loop that
// Go cannot preempt, so a collection that starts meanwhile stops the watchdog too.
func guardConcat(limit int64, refuse func(*ast.Location)) {
	concat := topdown.GetBuiltin(ast.Concat.Name)
	topdown.RegisterBuiltinFunc(ast.Concat.Name, func(call topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
		if joinedLength(operands[0], operands[1]) > limit {
			refuse(call.Location)
		}
		return concat(call, operands, yield)
	})
}

func joinedLength(separator, parts *ast.Term) (length int64) {
	between, _ := separator.Value.(ast.String)
	if collection, ok := parts.Value.(interface{ Foreach(func(*ast.Term)) }); ok {
		collection.Foreach(func(part *ast.Term) {
			text, _ := part.Value.(ast.String)
			length += int64(len(text) + len(between))
		})
	}
	return length
}
