package kubernetes

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// HoldersPrefix starts the name of a group that stands for whoever holds a role in the cluster. The members of
// holders-of-view have what the workspace aggregates into view, although nothing in it binds that role.
const HoldersPrefix = "holders-of-"

// UserFacingHolders returns the groups for the holders of view, edit and admin. Each has all that those before it have.
func UserFacingHolders() []string {
	return []string{HoldersPrefix + "view", HoldersPrefix + "edit", HoldersPrefix + "admin"}
}

// choice is a role that a selector picks.
type choice struct {
	role *role
	at   facts.Source
}

func (l *linker) choices(ro *role) []choice {
	if ro.selectors == nil {
		return nil
	}
	var choices []choice
	for _, other := range l.clusterRoles {
		i := slices.IndexFunc(ro.selectors, func(s selector) bool { return s.matches(other.labels) })
		switch {
		case i < 0 || other == ro:
		case ro.builtIn != nil:
			choices = append(choices, choice{other, other.at})
		default:
			choices = append(choices, choice{other, ro.selectors[i].at})
		}
	}
	return choices
}

// aggregate has a role inherit those that it selects. It looks through the roles that select it in turn, which is
// legal and must not become a cycle of inheritance. A role of another format that has the name of a default role
// neither gives to the other default roles nor takes from them.
func (l *linker) aggregate(ro *role) {
	seen := map[*role]bool{ro: true}
	for queue := slices.Clone(l.selected[ro]); len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		if seen[c.role] {
			continue
		}
		seen[c.role] = true
		namesake := ro.external && c.role.builtIn != nil || c.role.external && c.role.selectors != nil
		if namesake || l.reach(c.role)[ro] {
			queue = append(queue, l.selected[c.role]...)
			continue
		}
		l.inherit(ro, c.role.name, c.at)
	}
	for _, s := range l.emptySelectors(ro) {
		l.inherit(ro, l.standIn(ro.name, s.String()), s.at)
	}
}

func (l *linker) inherit(ro *role, junior string, at facts.Source) {
	l.facts = append(l.facts, facts.Fact{Kind: facts.Inherits, Subject: ro.name, Name: junior, Source: at})
	l.refer(junior, at)
}

// emptySelectors returns the selectors of a role whose parts are all outside the workspace.
func (l *linker) emptySelectors(ro *role) []selector {
	if ro.builtIn != nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(ro.selectors), func(s selector) bool {
		return slices.ContainsFunc(l.selected[ro], func(c choice) bool {
			hasRules := c.role.builtIn != nil || c.role.selectors != nil || len(c.role.grants) > 0
			return hasRules && s.matches(c.role.labels)
		})
	})
}

// reach returns the roles that one selects, directly or through others.
func (l *linker) reach(ro *role) map[*role]bool {
	known, ok := l.reached[ro]
	if ok || ro.selectors == nil {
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

// addUnnamedHolders gives a role to the holders of each role outside the workspace that it is aggregated into.
func (l *linker) addUnnamedHolders(ro *role) {
	for _, name := range l.outsideAggregates(ro.labels) {
		holds := facts.Fact{Kind: facts.GroupHolds, Subject: HoldersPrefix + name, Name: ro.name, Source: ro.labelsAt}
		l.facts = append(l.facts, holds)
	}
}

// outsideAggregates returns the roles that take in a ClusterRole with some labels and are not in the workspace.
// Other projects follow the custom of Kubernetes, that the label aggregate-to-NAME is selected by the role NAME.
func (l *linker) outsideAggregates(labels map[string]string) (names []string) {
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		name, aggregates := strings.CutPrefix(path.Base(key), aggregateTo)
		if !aggregates || labels[key] != "true" {
			continue
		}
		rank := slices.Index(userFacingRoles, name)
		switch {
		case l.selectedInWorkspace(key):
		case rank >= 0 && path.Dir(key) == rbacGroup:
			names = append(names, userFacingRoles[rank:]...)
		default:
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (l *linker) selectedInWorkspace(label string) bool {
	reads := func(s selector) bool {
		return slices.ContainsFunc(s.requirements, func(q requirement) bool { return q.key == label })
	}
	return slices.ContainsFunc(l.clusterRoles, func(ro *role) bool {
		return ro.builtIn == nil && slices.ContainsFunc(ro.selectors, reads)
	})
}

// checkAggregated warns where the rules that a reader of the manifest expects are not
// those that count. A dump of a cluster repeats the selected rules, which is no fault.
func (l *linker) checkAggregated(ro *role) {
	if ro.selectors == nil {
		return
	}
	gathered := map[facts.Permission]bool{}
	for other := range l.reach(ro) {
		if other.selectors == nil {
			for _, f := range other.ownGrants() {
				gathered[f.Permission()] = true
			}
		}
	}
	stray := slices.IndexFunc(ro.grants, func(f facts.Fact) bool { return !gathered[f.Permission()] })
	if stray >= 0 {
		l.warn(ruleAggregation, ro.grants[stray].Source,
			"the rules of %s do not count, as aggregation replaces them; put them in a ClusterRole that it selects",
			ro.name)
	} else if len(l.selected[ro]) == 0 {
		// Stored fingerprints are made from these words.
		l.warn(ruleAggregation, ro.selectors[0].at,
			"%s selects no ClusterRole in this workspace, so it is read as granting nothing; "+
				"add those that it selects in the cluster", ro.name)
	}
}
