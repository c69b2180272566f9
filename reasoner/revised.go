package reasoner

import (
	"fmt"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Edit is a change to a workspace. What it removes goes first.
type Edit struct {
	Add, Remove []facts.Fact
	// AddPolicies holds Rego, of policies or their helpers, by the file name that messages should use.
	AddPolicies    map[string][]byte
	RemovePolicies []string // by id
}

// Revised returns the workspace as an edit would leave it, and touches no file. It
// shares what the edit leaves alone. It does not mind a fact that is there already,
// or is not there to remove.
func (r *Reasoner) Revised(edit Edit) (*Reasoner, error) {
	edit = edit.normal()
	state, err := r.state.With(edit.Add, edit.Remove)
	if err != nil {
		return nil, err
	}
	policies := r.decider.Set
	if len(edit.AddPolicies)+len(edit.RemovePolicies) > 0 {
		if policies, err = revisedPolicies(policies, edit, r.spare); err != nil {
			return nil, err
		}
	}
	changed := slices.Concat(edit.Add, edit.Remove)
	if slices.ContainsFunc(changed, func(f facts.Fact) bool { return f.Kind.About() != facts.Users }) {
		return r.derived(rbac.New(state), policies), nil
	}
	return r.derived(r.decider.Index.WithUsers(state, changed...), policies), nil
}

// derived returns a reasoner with r's settings, and no hash, as no files say what it holds.
func (r *Reasoner) derived(index *rbac.Index, policies *policy.Set) *Reasoner {
	next := &Reasoner{settings: r.settings, limits: r.limits, dir: r.dir, files: r.files, notices: r.notices}
	next.cluster = r.cluster
	next.unread = r.unread
	next.spare = r.spare
	return next.ready(index, policies)
}

func revisedPolicies(set *policy.Set, edit Edit, spare []workspace.Module) (*policy.Set, error) {
	modules := slices.Clone(set.Modules)
	for _, id := range edit.RemovePolicies {
		p := set.Find(id)
		if p == nil {
			ids := make([]string, len(set.Policies))
			for i, known := range set.Policies {
				ids[i] = known.ID
			}
			return nil, fmt.Errorf("there is no policy %s to retract%s", id, wording.Hint(id, ids))
		}
		modules = slices.DeleteFunc(modules, func(m policy.Module) bool { return slices.Contains(p.Files, m.File) })
	}
	kept := len(modules)
	for _, file := range slices.Sorted(maps.Keys(edit.AddPolicies)) {
		added, err := workspace.ParseModule(file, edit.AddPolicies[file])
		if err != nil {
			return nil, err
		}
		for _, m := range modules[:kept] {
			if m.File == file || m.Parsed.Package.Equal(added.Parsed.Package) {
				at := policy.Place(added.Parsed.Package.Location)
				return nil, facts.Errorf(
					at,
					"%s is in the workspace already, in %s; retract that policy first",
					m.Parsed.Package,
					m.File,
				)
			}
		}
		modules = append(modules, policy.Module{File: added.File, Text: added.Text, Parsed: added.Parsed})
	}
	return policy.Load(withImported(modules, spare))
}

// withImported adds the spare modules that a new policy has come to import.
func withImported(modules []policy.Module, spare []workspace.Module) []policy.Module {
	parsed := func(m policy.Module) *ast.Module { return m.Parsed }
	candidates := slices.DeleteFunc(policyModules(spare), func(m policy.Module) bool {
		return slices.ContainsFunc(modules, func(own policy.Module) bool { return own.File == m.File })
	})
	for i, reached := range workspace.Reached(mapped(modules, parsed), mapped(candidates, parsed)) {
		if reached {
			modules = append(modules, candidates[i])
		}
	}
	return modules
}

// WithFacts returns the same policies and settings over other facts, such as those
// that [facts.NewState] makes from a database. It touches no file.
func (r *Reasoner) WithFacts(state *facts.State) *Reasoner {
	return r.derived(rbac.New(state), r.decider.Set)
}
