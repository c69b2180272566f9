package kubernetes

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// builtInRoles are the roles of every cluster that take part in aggregation. Their
// rules vary with the cluster's version; their labels and selectors do not.
func builtInRoles() []*role {
	const aggregateTo = rbacGroup + "/aggregate-to-"
	var roles []*role
	for _, b := range []struct{ name, into, gathers string }{
		{"cluster-admin", "", ""},
		{"admin", "", "admin"}, {"edit", "admin", "edit"}, {"view", "edit", "view"},
		{"system:aggregate-to-admin", "admin", ""}, {"system:aggregate-to-edit", "edit", ""},
		{"system:aggregate-to-view", "view", ""},
	} {
		ro := &role{name: b.name, cluster: true, external: true,
			labels: map[string]string{"kubernetes.io/bootstrapping": "rbac-defaults"}}
		if b.into != "" {
			ro.labels[aggregateTo+b.into] = "true"
		}
		if b.gathers != "" {
			ro.selectors = []selector{{requirements: []requirement{{aggregateTo + b.gathers, "In", []string{"true"}}}}}
		}
		roles = append(roles, ro)
	}
	return roles
}

// linker turns the objects of all files into facts.
type linker struct {
	*reader
	byName       map[string]*role
	clusterRoles []*role
	selected     map[*role][]choice
	reached      map[*role]map[*role]bool
	outside      map[string]bool // the roles already stated to be external
}

// choice is a role that a selector picks.
type choice struct {
	role *role
	at   facts.Source
}

func (r *reader) link() {
	l := linker{r, map[string]*role{}, nil, map[*role][]choice{}, map[*role]map[*role]bool{}, map[string]bool{}}
	for _, ro := range slices.Concat(r.roles, builtInRoles()) {
		if l.byName[ro.name] == nil {
			l.byName[ro.name] = ro
			if ro.cluster {
				l.clusterRoles = append(l.clusterRoles, ro)
			}
		}
	}
	for _, ro := range l.clusterRoles {
		l.selected[ro] = l.choices(ro)
	}
	r.facts = slices.Grow(r.facts, r.granted+len(r.roles)+len(r.cluster.Bindings))
	for _, ro := range r.roles {
		r.facts = append(r.facts, facts.Fact{Kind: facts.IsRole, Subject: ro.name, Source: ro.at})
		if ro.selectors == nil {
			r.facts = append(r.facts, ro.grants...)
			continue
		}
		l.aggregate(ro)
		l.checkAggregated(ro)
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
}

func (l *linker) choices(ro *role) []choice {
	if ro.selectors == nil {
		return nil
	}
	var choices []choice
	for _, other := range l.clusterRoles {
		if i := slices.IndexFunc(
			ro.selectors,
			func(s selector) bool { return s.matches(other.labels) },
		); i >= 0 &&
			other != ro {
			c := choice{other, ro.selectors[i].at}
			if ro.external {
				c.at = other.at
			}
			choices = append(choices, c)
		}
	}
	return choices
}

// refer marks a role that the workspace does not define. If it is a built-in one
// such as edit, the part that the workspace adds to it is known all the same.
func (l *linker) refer(name string, at facts.Source) {
	ro := l.byName[name]
	if ro != nil && !ro.external || l.outside[name] {
		return
	}
	l.outside[name] = true
	l.facts = append(l.facts, facts.Fact{Kind: facts.IsExternal, Subject: name, Source: at})
	if ro != nil {
		l.aggregate(ro)
	}
}

// aggregate has a role inherit those that it selects. It looks through the roles
// that select it in turn, which is legal and must not become a cycle of inheritance,
// and through one external role to the next, for which there is no line to cite.
func (l *linker) aggregate(ro *role) {
	seen := map[*role]bool{ro: true}
	for queue := slices.Clone(l.selected[ro]); len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		if seen[c.role] {
			continue
		}
		seen[c.role] = true
		if ro.external && c.role.external || l.reach(c.role)[ro] {
			queue = append(queue, l.selected[c.role]...)
			continue
		}
		if c.at.File == "" {
			c.at = ro.at
		}
		l.facts = append(l.facts, facts.Fact{Kind: facts.Inherits, Subject: ro.name, Name: c.role.name, Source: c.at})
		l.refer(c.role.name, c.at)
	}
}

// reach returns the roles that one selects, directly or through others.
func (l *linker) reach(ro *role) map[*role]bool {
	if known, ok := l.reached[ro]; ok || ro.selectors == nil {
		return known
	}
	found := map[*role]bool{}
	for queue := []*role{ro}; len(queue) > 0; queue = queue[1:] {
		for _, c := range l.selected[queue[0]] {
			if !found[c.role] {
				found[c.role] = true
				queue = append(queue, c.role)
			}
		}
	}
	l.reached[ro] = found
	return found
}

// checkAggregated warns where the rules that a reader of the manifest expects are not
// those that count. A dump of a cluster repeats the selected rules, which is no fault.
func (l *linker) checkAggregated(ro *role) {
	gathered := map[facts.Permission]bool{}
	for other := range l.reach(ro) {
		if other.selectors == nil {
			for _, f := range other.grants {
				gathered[f.Permission()] = true
			}
		}
	}
	if i := slices.IndexFunc(ro.grants, func(f facts.Fact) bool { return !gathered[f.Permission()] }); i >= 0 {
		l.warn(ruleAggregation, ro.grants[i].Source,
			"the rules of %s do not count, as aggregation replaces them; put them in a ClusterRole that it selects",
			ro.name)
	} else if len(l.selected[ro]) == 0 {
		l.warn(ruleAggregation, ro.selectors[0].at,
			"%s selects no ClusterRole in this workspace, so it is read as granting nothing; "+
				"add those that it selects in the cluster", ro.name)
	}
}
