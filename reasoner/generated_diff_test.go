package reasoner_test

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
)

// direction is the gains or the losses of a diff: what one side has and the other lacks.
type direction struct {
	name               string
	has, lacks         side
	access, delegation []reasoner.Group
	undecided          []reasoner.Group
}

func (c *generatedCase) compareDiff() {
	d, err := reasoner.Compare(c.context(), c.before.product, c.after.product)
	if err != nil {
		c.fault("diff fails", "%v", err)
		return
	}
	all := slices.Concat(d.Gained, d.Lost, d.Delegation.Gained, d.Delegation.Lost, d.Undecided)
	c.undecided("diff", len(d.Undecided) > 0, spell(d.Undecided))
	c.count("diffs in which access moves", len(all) > len(d.Undecided))
	movesFacts := slices.ContainsFunc(d.Differences, func(e reasoner.Difference) bool {
		return e.Kind == reasoner.DifferenceFact
	})
	if c.onlyRenamed && (len(all)+len(d.Findings) > 0 || movesFacts) {
		c.fault("diff sees a change in a renaming", "%s", asJSON(d))
	}
	var users []string
	for _, g := range all {
		users = append(users, g.Users...)
		if slices.ContainsFunc(g.Because, func(line string) bool { return !slices.Contains(d.Change, line) }) {
			c.fault("diff gives a cause that is no edit", "%q are not among %q", g.Because, d.Change)
		}
	}
	gains := direction{name: "gain", has: c.after, lacks: c.before, access: d.Gained, delegation: d.Delegation.Gained}
	losses := direction{name: "loss", has: c.before, lacks: c.after, access: d.Lost, delegation: d.Delegation.Lost}
	for _, dir := range []direction{gains, losses} {
		for _, g := range d.Undecided {
			if strings.HasSuffix(g.Direction, dir.name) {
				dir.undecided = append(dir.undecided, g)
			}
		}
		c.confirmShifts(dir)
		for i, r := range c.requests {
			c.compareShift(dir, label(r.User, users, c.before, c.after), r, dir.has.verdicts[i], dir.lacks.verdicts[i])
		}
		c.compareDefaults(dir)
	}
}

func (c *generatedCase) confirmShifts(dir direction) {
	for _, g := range slices.Concat(dir.access, dir.delegation) {
		for _, p := range g.Permissions {
			if p.Witness == nil {
				continue
			}
			has := c.confirmed("diff", dir.has, *p.Witness)
			lacks := c.confirmed("diff", dir.lacks, *p.Witness)
			if has != reasoner.Granted || lacks == reasoner.Granted {
				c.fault("diff gives a wrong witness", "of the %s %s: %s and %s", dir.name, asJSON(p), has, lacks)
			}
		}
	}
}

// stated reports whether some lines speak for a request. An empty user stands for the lines of all.
func (dir direction) stated(groups []reasoner.Group, user string, r wholeRequest) truth {
	most := no
	for _, g := range groups {
		if user == "" || slices.Contains(g.Users, user) {
			for _, p := range g.Permissions {
				most = max(most, dir.has.states(p.Permission, p.Except, p.Condition, r))
			}
		}
	}
	return most
}

func (c *generatedCase) compareShift(dir direction, user string, r wholeRequest, has, lacks verdict) {
	certain := dir.access
	if r.DelegateTo != "" {
		certain = dir.delegation
	}
	// A recipient or an active role that only one side has is no change of access by itself.
	if c.before.isUser(r.DelegateTo) != c.after.isUser(r.DelegateTo) || !dir.lacks.holds(r.Request, r.Roles...) {
		return
	}
	possible := slices.Concat(certain, dir.undecided)
	moves := has.permits() && !lacks.permits()
	kind := ""
	switch {
	case r.Groups != nil || r.Roles != nil:
		if moves && dir.needsSession(r) && !mentions(groupsOf(possible, user), r.Request) {
			kind = "diff misses, with groups or active roles, a "
		}
	case moves && failsOnMalformedContext(r, lacks):
		if !mentions(possible, r.Request) {
			kind = "diff misses, on malformed context, a "
		}
	case moves && dir.stated(possible, user, r) == no:
		kind = "diff misses a "
	// A gained pattern may cover what the user had before; a lost one may not cover what is kept.
	case !has.permits() && !failsOnMalformedContext(r, has), dir.name == "loss" && lacks.permits():
		if dir.stated(certain, user, r) == yes {
			kind = "diff invents a "
		}
	}
	if kind != "" {
		const layout = "%v is %v on the side that would have it and %v on the other, and the lines are\n%s"
		c.fault(kind+dir.name, layout, r, has, lacks, spell(possible))
	}
}

// needsSession reports whether no choice of roles gets a request on the side that lacks it,
// and whether none of its groups moves it alone.
func (dir direction) needsSession(r wholeRequest) bool {
	gets := func(s side, r wholeRequest) bool {
		for choice := range 1 << len(worldRoles) {
			r.Roles = nil
			for i, role := range worldRoles {
				if choice>>i&1 == 1 {
					r.Roles = append(r.Roles, role)
				}
			}
			if s.decide(r).permits() {
				return true
			}
		}
		return false
	}
	movesAlone := func(group string) bool {
		alone := r
		alone.User = "zed"
		alone.Groups = []string{group}
		return dir.has.decide(alone).permits() && !dir.lacks.decide(alone).permits() ||
			gets(dir.has, alone) && !gets(dir.lacks, alone)
	}
	return !gets(dir.lacks, r) && !slices.ContainsFunc(r.Groups, movesAlone)
}

// groupsOf returns the groups that have a user.
func groupsOf(groups []reasoner.Group, user string) []reasoner.Group {
	lacksUser := func(g reasoner.Group) bool { return !slices.Contains(g.Users, user) }
	return slices.DeleteFunc(slices.Clone(groups), lacksUser)
}

// mentions reports whether a line has a request's permission, for whichever user and on whichever condition.
func mentions(groups []reasoner.Group, r reasoner.Request) bool {
	return slices.ContainsFunc(groups, func(g reasoner.Group) bool {
		return slices.ContainsFunc(g.Permissions, func(p reasoner.Shift) bool { return covers(p.Permission, r) })
	})
}

// compareDefaults leaves out the key that policies may have a default for. OPA has no answer for a policy that
// has none, so the product's own decisions stand in, which compareMissingContext tests.
func (c *generatedCase) compareDefaults(dir direction) {
	policies := slices.Concat(c.before.policies, c.after.policies)
	if !slices.ContainsFunc(policies, func(p drawnPolicy) bool { return p.hasDefault }) {
		return
	}
	for range 8 {
		r := c.sampler.request()
		r.Request = reasoner.Request{User: r.User, Action: r.Action, Object: r.Object, Context: r.Context}
		delete(r.Context, "amount")
		has, _ := dir.has.product.Decide(c.t.Context(), r.Request)
		lacks, _ := dir.lacks.product.Decide(c.t.Context(), r.Request)
		possible := slices.Concat(dir.access, dir.undecided)
		if has.Permitted() && !lacks.Permitted() && lacks.Reason != reasoner.Error &&
			dir.stated(possible, "", r) == no {
			c.fault("diff misses, by a default, a "+dir.name, "%v, and the lines are\n%s", r, spell(possible))
		}
	}
}
