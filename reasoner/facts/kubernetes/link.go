package kubernetes

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// linker turns the objects of all files into facts.
type linker struct {
	*reader
	byName       map[string]*role
	clusterRoles []*role
	selected     map[*role][]choice
	reached      map[*role]map[*role]bool
	referred     map[string]bool // the roles from outside the workspace that are stated already
}

func (r *reader) link() {
	l := linker{
		reader:   r,
		byName:   map[string]*role{},
		selected: map[*role][]choice{},
		reached:  map[*role]map[*role]bool{},
		referred: map[string]bool{},
	}
	l.bindOperators()
	l.bindInSelectedNamespaces()
	l.index()
	r.cluster.Selectors = map[string][]string{}
	r.facts = slices.Grow(r.facts, r.granted+len(r.roles)+len(r.cluster.Bindings))
	for _, ro := range r.roles {
		l.state(ro)
		l.checkAggregated(ro)
		for _, s := range ro.selectors {
			r.cluster.Selectors[ro.name] = append(r.cluster.Selectors[ro.name], s.String())
		}
	}
	for _, b := range r.cluster.Bindings {
		for _, f := range b.Holders {
			r.facts = append(r.facts, f)
			if f.Kind == facts.GroupHolds {
				r.facts = append(r.facts, implicitMembers(f.Subject, f.Source)...)
			}
			l.refer(b.Role, b.RoleSource)
		}
	}
	for _, ro := range r.roles {
		l.addUnnamedHolders(ro)
	}
	l.warnOfDeadRules()
}

// index finds each role by name, and what each selects. A default role yields to one in the workspace.
func (l *linker) index() {
	defaults := defaultRoles()
	for _, ro := range defaults {
		ro.external = slices.Contains(l.otherRoles, ro.name)
	}
	for _, ro := range slices.Concat(l.roles, defaults) {
		if l.byName[ro.name] == nil {
			l.byName[ro.name] = ro
		}
		if ro.cluster && (ro.builtIn == nil || l.byName[ro.name] == ro) {
			l.clusterRoles = append(l.clusterRoles, ro)
		}
	}
	for _, ro := range l.clusterRoles {
		l.selected[ro] = l.choices(ro)
	}
}

// state adds the facts of a role.
func (l *linker) state(ro *role) {
	l.facts = append(l.facts, facts.Fact{Kind: facts.IsRole, Subject: ro.name, Source: ro.at})
	if ro.selectors == nil {
		l.facts = append(l.facts, ro.ownGrants()...)
	} else {
		l.aggregate(ro)
	}
}

// refer states a role that the manifests use and do not define: a default role whole, and any other as external.
func (l *linker) refer(name string, at facts.Source) {
	ro := l.byName[name]
	if ro != nil && ro.builtIn == nil || l.referred[name] {
		return
	}
	l.referred[name] = true
	if ro != nil && !ro.external {
		l.state(ro)
		return
	}
	l.facts = append(l.facts, facts.Fact{Kind: facts.IsExternal, Subject: name, Source: at})
	if ro != nil {
		l.aggregate(ro)
	}
}

// standIn names access whose extent the workspace does not show, so that it is treated as an external role.
func (l *linker) standIn(role, extent string) string {
	name := role + "[" + extent + "]"
	l.cluster.StandIns = append(l.cluster.StandIns, name)
	return name
}
