package reasoner_test

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner"
)

// oracle asks plain OPA about one whole request at a time, and applies the table of decisions.
type oracle struct {
	world
	compiler *ast.Compiler
	store    storage.Store
	builtins map[string]*topdown.Builtin
	users    ast.Object
	// asksPermitted has the policies that read the user's own decision.
	asksPermitted map[string]bool
	session       session // of the evaluation under way
}

// wholeRequest is a request, and a value for each key of the context in case that it lacks one.
type wholeRequest struct {
	reasoner.Request
	rest map[string]any
}

func (r wholeRequest) String() string {
	if len(r.rest) == 0 {
		return asJSON(r.Request)
	}
	return asJSON(r.Request) + " completed by " + asJSON(r.rest)
}

// verdict is the reason for a decision, and OPA's error if it had one.
type verdict struct {
	reason reasoner.Reason
	err    error
}

func (v verdict) permits() bool { return v.reason == reasoner.Granted }

func (v verdict) String() string {
	if v.err != nil {
		return string(v.reason) + " (" + v.err.Error() + ")"
	}
	return string(v.reason)
}

var (
	capabilities   = ast.CapabilitiesForThisVersion()
	withoutProviso = strings.NewReplacer("import data.proviso.rbac", "", "data.proviso.permitted", "input.permitted")
)

func newCompiler() *ast.Compiler {
	//nolint:staticcheck // Adds to the shared capabilities without copying them.
	return ast.NewCompiler().WithCapabilities(capabilities).WithBuiltins(libraryDeclarations)
}

func newOracle(w world) (*oracle, error) {
	o := &oracle{compiler: newCompiler(), asksPermitted: map[string]bool{}}
	modules := map[string]*ast.Module{}
	for _, p := range w.policies {
		for name, text := range p.files(w.style) {
			options := ast.ParserOptions{Capabilities: capabilities}
			module, err := ast.ParseModuleWithOpts(name, withoutProviso.Replace(text), options)
			if err != nil {
				return nil, err
			}
			modules[name] = module
			o.asksPermitted[p.id] = o.asksPermitted[p.id] || strings.Contains(text, "proviso.permitted")
		}
	}
	o.compiler.Compile(modules)
	if o.compiler.Failed() {
		return nil, o.compiler.Errors
	}
	return o.withFacts(w), nil
}

// withFacts returns the oracle of a world that has the same policies.
func (o oracle) withFacts(w world) *oracle {
	document := w.document()
	o.world = w
	o.users = ast.MustInterfaceToValue(document["users"]).(ast.Object)
	o.store = inmem.NewFromObjectWithOpts(map[string]any{"facts": document}, inmem.OptReturnASTValuesOnRead(true))
	o.builtins = o.library()
	return &o
}

func (o *oracle) isUser(name string) bool { return o.users.Get(ast.StringTerm(name)) != nil }

// ask reports whether a compiled query holds. As in the product, a built-in that fails is an error.
func (o *oracle) ask(query ast.Body, r reasoner.Request, input map[string]any) (holds bool, err error) {
	ctx := context.Background()
	transaction := storage.NewTransactionOrDie(ctx, o.store)
	defer o.store.Abort(ctx, transaction)
	o.session = session{o.statements, r}
	q := topdown.NewQuery(query).WithCompiler(o.compiler).WithStore(o.store).WithTransaction(transaction)
	q = q.WithInput(ast.NewTerm(ast.MustInterfaceToValue(input))).WithBuiltins(o.builtins)
	err = q.WithStrictBuiltinErrors(true).WithIndexing(false).Iter(ctx, func(topdown.QueryResult) error {
		holds = true
		return nil
	})
	return holds, err
}

func inputOf(r wholeRequest, hasDefault bool) map[string]any {
	values := map[string]any{}
	maps.Copy(values, r.rest)
	if hasDefault {
		values["amount"] = defaultAmount
	}
	maps.Copy(values, r.Context)
	input := map[string]any{
		"user": r.User, "action": r.Action, "object": r.Object, "namespace": r.Namespace, "context": values,
	}
	if r.DelegateTo != "" {
		input["delegate_to"] = r.DelegateTo
	}
	return input
}

// votes is what the rules of one name say of a request, in the policies that govern it.
type votes struct {
	holds, denies, governs bool
	asksPermitted          bool
	err                    error
}

func (o *oracle) votes(r wholeRequest, rule string, permitted bool) votes {
	var v votes
	for _, p := range o.policies {
		if !p.has(rule) || !patternMatches(p.action, r.Action) || !patternMatches(p.object, r.Object) {
			continue
		}
		input := inputOf(r, p.hasDefault)
		input["permitted"] = permitted
		path := ast.RefTerm(
			ast.DefaultRootDocument, ast.StringTerm("policies"), ast.StringTerm(p.id), ast.StringTerm(rule),
		)
		holds, err := o.ask(ast.NewBody(ast.NewExpr(path)), r.Request, input)
		v.holds = v.holds || holds
		v.denies = v.denies || rule == "permit" && p.exclusive && !holds
		v.governs = true
		v.asksPermitted = v.asksPermitted || o.asksPermitted[p.id]
		v.err = cmp.Or(v.err, err)
	}
	return v
}

// forbids sees every role that is held, active or not.
func (o *oracle) forbids(r wholeRequest) (bool, error) {
	r.Roles = nil
	v := o.votes(r, "forbid", false)
	return v.holds || session{o.statements, r.Request}.prohibited(), v.err
}

func (o *oracle) holds(r reasoner.Request, roles ...string) bool {
	held := session{o.statements, r}.held(r.User)
	return !slices.ContainsFunc(roles, func(role string) bool { return !slices.Contains(held, role) })
}

func (o *oracle) possessed(r reasoner.Request) bool {
	return slices.ContainsFunc(o.statements, func(s statement) bool {
		return strings.HasPrefix(s.path[2], "permissions") && patternMatches(s.element, r.Action) &&
			patternMatches(s.path[len(s.path)-1], r.Object)
	})
}

func (o *oracle) decide(r wholeRequest) verdict {
	if !o.holds(r.Request, r.Roles...) {
		return verdict{reason: reasoner.Error}
	}
	forbidden, err := o.forbids(r)
	own := r
	own.DelegateTo = ""
	v := o.votes(own, "permit", false)
	if r.DelegateTo != "" {
		recipient := own
		recipient.User = r.DelegateTo
		recipient.Groups = nil
		barred, barErr := o.forbids(recipient)
		forbidden = forbidden || barred
		ownVerdict := o.decide(own)
		governed := v.governs
		v = o.votes(r, "delegable", ownVerdict.permits())
		v.governs = v.governs || governed
		err = cmp.Or(err, barErr)
		if v.asksPermitted {
			err = cmp.Or(err, ownVerdict.err)
		}
	} else if o.rbac {
		v.holds = v.holds || session{o.statements, r.Request}.granted(r.User, r.Action, r.Object)
	}
	err = cmp.Or(err, v.err)
	switch {
	case err != nil:
		return verdict{reasoner.Error, err}
	case forbidden:
		return verdict{reason: reasoner.Forbidden}
	case v.holds && v.denies:
		return verdict{reason: reasoner.Contradiction}
	case v.holds:
		return verdict{reason: reasoner.Granted}
	case v.governs || o.rbac && o.possessed(r.Request):
		return verdict{reason: reasoner.NoGrant}
	}
	return verdict{reason: reasoner.Ungoverned}
}
