package theory

import (
	"encoding/base64"
	"encoding/hex"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// addEncodings lets the solver find a text that decodes to the value that it wants.
func addEncodings(all map[string]translation) {
	for decode, encode := range map[*ast.Builtin]*ast.Builtin{
		ast.JSONUnmarshal:   ast.JSONMarshal,
		ast.YAMLUnmarshal:   ast.JSONMarshal,
		ast.Base64Decode:    ast.Base64Encode,
		ast.Base64UrlDecode: ast.Base64UrlEncode,
		ast.HexDecode:       ast.HexEncode,
		ast.URLQueryDecode:  ast.URLQueryEncode,
	} {
		all[decode.Name] = calling(decoder(decode, func(wanted ast.Value) ast.Value {
			encoded, _ := compute(encode, []ast.Value{wanted})
			return encoded.Value
		}))
	}
	// A token always decodes to a header, claims and a signature.
	token := decoder(ast.JWTDecode, tokenFor)
	token.Members = logic.Object | logic.Text
	token.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		is := func(position int, kind logic.Type) *logic.Formula {
			return logic.Is(logic.Index(call, logic.Int(position)), kind)
		}
		shape := logic.And(is(0, logic.Object), is(1, logic.Object), is(2, logic.Text))
		threeParts := logic.Test(logic.Size(call), logic.Equal, logic.Int(3))
		return implies(logic.Is(call, logic.Present), logic.And(shape, threeParts))
	}
	all[ast.JWTDecode.Name] = calling(token)
}

func decoder(builtin *ast.Builtin, encode func(wanted ast.Value) ast.Value) *logic.Function {
	f := function(builtin)
	f.Operands = []logic.Type{logic.Text}
	f.Parses = true
	if builtin == ast.JSONUnmarshal || builtin == ast.YAMLUnmarshal {
		f.Result = logic.JSON &^ logic.Absent
		f.Members = f.Result
	}
	f.Propose = func(_ []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
		if wanted == nil {
			return at(1, 0, ast.String("%"))
		}
		return at(1, 0, encode(wanted))
	}
	return f
}

// tokenFor returns a token with the wanted header and claims, and a signature that verifies nothing.
func tokenFor(wanted ast.Value) ast.Value {
	part := func(position int) ast.Value { return logic.Index(logic.Constant(wanted), logic.Int(position)).Value() }
	var token string
	for position := range 2 {
		object, ok := part(position).(ast.Object)
		if !ok {
			object = ast.NewObject()
		}
		encoded, _ := compute(ast.JSONMarshal, []ast.Value{object})
		spelled, _ := encoded.Value.(ast.String)
		token += base64.RawURLEncoding.EncodeToString([]byte(spelled)) + "."
	}
	spelled, _ := part(2).(ast.String)
	signature, _ := hex.DecodeString(string(spelled)) // What is not hex makes an empty signature.
	return ast.String(token + base64.RawURLEncoding.EncodeToString(signature))
}
