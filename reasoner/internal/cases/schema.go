package cases

import (
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// schemaReader makes a formula of a JSON Schema. It passes over the keywords that it does not
// know, so the formula admits every input that the schema does, and perhaps more.
type schemaReader struct {
	root  ast.Value
	depth int
}

// maxSchemaDepth ends the references of a schema that refers to itself.
const maxSchemaDepth = 12

var schemaTypes = map[ast.String]logic.Type{
	"null": logic.Null, "boolean": logic.Boolean, "number": logic.Number, "integer": logic.Number,
	"string": logic.Text, "array": logic.Array, "object": logic.Object,
}

// admits returns the condition under which a term that has a value fits a schema.
func (r schemaReader) admits(schema ast.Value, t *logic.Term) *logic.Formula {
	keywords, isObject := schema.(ast.Object)
	if !isObject || r.depth > maxSchemaDepth {
		return logic.Const(schema != ast.Boolean(false))
	}
	r.depth++
	// In the drafts that OPA reads, a reference stands in for all the keywords beside it.
	if reference, ok := valueOf(keywords.Get(ast.StringTerm("$ref"))).(ast.String); ok {
		return r.admits(r.resolve(string(reference)), t)
	}
	var parts []*logic.Formula
	keywords.Foreach(func(keyword, value *ast.Term) {
		name, _ := keyword.Value.(ast.String)
		parts = append(parts, r.keyword(string(name), value.Value, keywords, t))
	})
	return logic.And(parts...)
}

func (r schemaReader) resolve(reference string) ast.Value {
	pointer, isLocal := strings.CutPrefix(reference, "#/")
	if !isLocal {
		return nil
	}
	var path ast.Ref
	for key := range strings.SplitSeq(pointer, "/") {
		path = append(path, ast.StringTerm(key))
	}
	schema, _ := r.root.Find(path) // What is not found narrows nothing.
	return schema
}

func (r schemaReader) keyword(name string, value ast.Value, beside ast.Object, t *logic.Term) *logic.Formula {
	given := logic.Constant(value)
	fits := func(_, schema *logic.Term) *logic.Formula { return r.admits(schema.Value(), t) }
	// A keyword about one type says nothing of values of another.
	refuses := func(kind logic.Type, fault *logic.Formula) *logic.Formula {
		return logic.Not(logic.And(logic.Is(t, kind), fault))
	}
	switch name {
	case "type":
		return logic.Is(t, kindsOfSchema(value))
	case "const":
		return logic.Test(t, logic.Equal, given)
	case "enum":
		return logic.Contains(given, t)
	case "anyOf", "oneOf":
		return logic.Any(given, fits)
	case "allOf":
		return logic.Not(logic.Any(given, func(key, schema *logic.Term) *logic.Formula {
			return logic.Not(fits(key, schema))
		}))
	case "minimum":
		return refuses(logic.Number, logic.Test(t, logic.Less, given))
	case "maximum":
		return refuses(logic.Number, logic.Test(t, logic.Greater, given))
	case "required":
		return refuses(logic.Object, logic.Any(given, func(_, key *logic.Term) *logic.Formula {
			return logic.Is(logic.Index(t, key), logic.Absent)
		}))
	case "properties":
		return logic.Not(logic.Any(given, func(key, schema *logic.Term) *logic.Formula {
			field := logic.Index(t, key)
			return logic.Without(logic.Is(field, logic.Present), r.admits(schema.Value(), field))
		}))
	case "items":
		if beside.Get(ast.StringTerm("prefixItems")) == nil {
			return refuses(logic.Array, logic.Any(t, func(_, item *logic.Term) *logic.Formula {
				return logic.Not(r.admits(value, item))
			}))
		}
	}
	return logic.True
}

func kindsOfSchema(types ast.Value) (kinds logic.Type) {
	switch v := types.(type) {
	case ast.String:
		kinds = schemaTypes[v]
	case *ast.Array:
		v.Foreach(func(name *ast.Term) { kinds |= kindsOfSchema(name.Value) })
	}
	if kinds == 0 {
		return logic.Present
	}
	return kinds
}

// admittedBy returns the condition under which the input fits some schemas.
func admittedBy(schemas []opa.Schema) *logic.Formula {
	admitted := logic.True
	for _, schema := range schemas {
		described := logic.Variable(inputVar)
		for _, key := range schema.Path[1:] {
			described = logic.Index(described, logic.Constant(key.Value))
		}
		fits := schemaReader{root: schema.Definition}.admits(schema.Definition, described)
		if len(schema.Path) > 1 {
			fits = logic.Or(logic.Is(described, logic.Absent), fits)
		}
		admitted = logic.And(admitted, fits)
	}
	return admitted
}
