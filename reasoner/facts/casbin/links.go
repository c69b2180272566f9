package casbin

import (
	"maps"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// maxLinks is how far Casbin's default role manager follows g rows.
const maxLinks = 10

// link is a g row. An empty domain means every domain.
type link struct {
	from, to, domain string
	at               facts.Source
}

// graph finds where inheritance, which has neither a limit nor cycles, cannot stand for g rows.
type graph struct {
	out    map[string][]link
	names  []string       // the keys of out, in the order read
	height map[string]int // the longest chain from a name; above maxLinks too if it meets a cycle
	// cut are the roles whose links cannot be inheritance. Whoever reaches one
	// holds each role within reach directly.
	cut map[string]bool
}

func (r *reader) linkFacts(isRole map[string]bool) []facts.Fact {
	g := graph{out: map[string][]link{}, height: map[string]int{}, cut: map[string]bool{}}
	for _, l := range r.links {
		if l.from == l.to {
			continue
		}
		if g.out[l.from] == nil {
			g.names = append(g.names, l.from)
		}
		g.out[l.from] = append(g.out[l.from], l)
	}
	for _, name := range g.names {
		if g.measure(name) > maxLinks {
			r.checkDepth(&g, name)
		}
	}
	var all []facts.Fact
	for _, name := range g.names {
		for _, l := range g.out[name] {
			f := facts.Fact{Kind: facts.Holds, Subject: name, Name: l.to, Namespace: l.domain, Source: l.at}
			if isRole[name] && !g.cut[name] {
				f.Kind = facts.Inherits
			}
			all = append(all, f)
		}
		if len(g.cut) > 0 {
			all = append(all, g.flatten(name)...)
		}
	}
	return all
}

// measure returns a name's height, and cuts each cycle where the search closes it.
func (g *graph) measure(name string) int {
	const open = -1
	if height, ok := g.height[name]; ok {
		return height
	}
	g.height[name] = open
	height := 0
	for _, l := range g.out[name] {
		below := g.measure(l.to)
		if below == open {
			g.cut[name] = true
			below = maxLinks
		}
		height = max(height, below+1)
	}
	g.height[name] = height
	return height
}

// checkDepth cuts what a name reaches if some chain from it is too long.
func (r *reader) checkDepth(g *graph, name string) {
	for _, domain := range g.domains(name) {
		within, tooFar := g.walk(name, domain)
		if tooFar == nil {
			continue
		}
		r.warn(ruleDepth, tooFar.at,
			"Casbin follows at most %d links, so this one to %s does not count for those %[1]d links above %[3]s; "+
				"shorten the chain", maxLinks, tooFar.to, tooFar.from)
		for _, l := range within {
			g.cut[l.to] = true
		}
	}
}

// flatten returns the roles that a name holds, if inheritance alone would miss some.
func (g *graph) flatten(name string) []facts.Fact {
	var all []facts.Fact
	for _, domain := range g.domains(name) {
		within, _ := g.walk(name, domain)
		if !g.cut[name] && !slices.ContainsFunc(within, func(l link) bool { return g.cut[l.to] }) {
			continue
		}
		for _, l := range within {
			all = append(all, facts.Fact{Kind: facts.Holds, Subject: name, Name: l.to, Namespace: domain, Source: l.at})
		}
	}
	return all
}

// domains returns those in which a name may hold roles; "" stands for all others.
func (g *graph) domains(name string) []string {
	found := map[string]bool{}
	everywhere, _ := g.walk(name, "")
	for _, reached := range append(everywhere, link{to: name}) {
		for _, l := range g.out[reached.to] {
			found[l.domain] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// walk returns the last link of a shortest chain to each role within Casbin's
// reach, and one that leads to a role out of reach, if there is any.
func (g *graph) walk(name, domain string) (within []link, tooFar *link) {
	distance := map[string]int{name: 0}
	for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
		for _, l := range g.out[queue[0]] {
			if _, seen := distance[l.to]; seen || l.domain != "" && l.domain != domain {
				continue
			}
			if distance[l.from] == maxLinks {
				return within, &l
			}
			distance[l.to] = distance[l.from] + 1
			within = append(within, l)
			queue = append(queue, l.to)
		}
	}
	return within, nil
}
