package revision

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file proposes steps that may turn a decision. The search finds out which do.

// retractions returns a step for each link from a user to a permission or prohibition that a proof cites.
func retractions(proof *reasoner.Proof) []Step {
	var steps []Step
	for _, f := range cited(proof, reasoner.ProofFact) {
		if f.Kind == facts.Holds && f.Subject == f.Name {
			continue // A Casbin role may be asked as the user. No line says so, and none can be taken out.
		}
		switch f.Kind {
		case facts.Holds, facts.Member, facts.Granted, facts.Denied, facts.UserAttribute,
			facts.GroupHolds, facts.GroupMember, facts.Inherits, facts.Possesses, facts.Forbidden:
			steps = append(steps, Step{Fact: f})
		default:
		}
	}
	return steps
}

// cited returns the facts that the nodes of one kind claim.
func cited(proof *reasoner.Proof, kind string) (all []facts.Fact) {
	if proof == nil {
		return nil
	}
	if proof.Kind == kind && proof.Fact != nil {
		all = append(all, proof.Fact.Key())
	}
	for _, premise := range proof.Premises {
		all = append(all, cited(premise, kind)...)
	}
	return all
}

// towardsPermit returns the steps that may get a denied request permitted.
func towardsPermit(r *reasoner.Reasoner, q reasoner.Request, d reasoner.Decision) []Step {
	if d.Reason == reasoner.Forbidden {
		// To drop an attribute would dodge the forbid, not satisfy it.
		return slices.DeleteFunc(retractions(d.Proof), func(s Step) bool { return s.Fact.Kind == facts.UserAttribute })
	}
	// Hints mean that a name is misspelled, and a grant of that name would only hide the slip.
	ungoverned := d.Reason == reasoner.Ungoverned && len(d.Hints) == 0
	if d.Reason != reasoner.NoGrant && d.Reason != reasoner.Contradiction && !ungoverned {
		return nil
	}
	var steps []Step
	add := func(f facts.Fact) { steps = append(steps, Step{Add: true, Fact: f}) }
	for _, role := range d.WouldGrant {
		add(facts.Fact{Kind: facts.Holds, Subject: q.User, Name: role, Namespace: q.Namespace})
	}
	// Kubernetes and Casbin files have no place for a grant in the native syntax.
	isForeign := func(f reasoner.File) bool { return f.Format == "kubernetes" || f.Format == "casbin" }
	foreign := slices.ContainsFunc(r.Files(), isForeign)
	if !foreign && d.Reason != reasoner.Contradiction && !strings.Contains(q.Action+q.Object, "*") {
		add(facts.Fact{Kind: facts.Granted, Subject: q.User, Name: q.Action, Object: q.Object, Namespace: q.Namespace})
	}
	for _, f := range cited(d.Proof, reasoner.ProofAbsence) {
		if f.Kind == facts.Holds || f.Kind == facts.Possesses {
			f.Namespace = q.Namespace
			add(f)
		}
	}
	return steps
}

// against returns the steps that may remove the violation which a finding speaks of.
func against(ctx context.Context, r *reasoner.Reasoner, f reasoner.Finding) []Step {
	q := *f.Witness
	if f.Rule == reasoner.RuleSeparationOfDuty {
		return againstDuties(ctx, r, q, f.Source)
	}
	switch d, _ := r.Prove(ctx, q); { // A request that fails has no proof, and so gives no steps.
	case d.Permitted():
		return retractions(d.Proof)
	case f.Rule == reasoner.RuleContradiction:
		return append(retractions(d.Proof), towardsPermit(r, q, d)...)
	default:
		return towardsPermit(r, q, d)
	}
}

func againstDuties(ctx context.Context, r *reasoner.Reasoner, q reasoner.Request, at facts.Source) (steps []Step) {
	for _, c := range r.Facts().Constraints() {
		if c.Source != at {
			continue
		}
		steps = append(steps, linksTo(r.Facts(), q, c.ExclusiveRoles)...)
		for _, object := range slices.Sorted(maps.Keys(c.ExclusivePermissions)) {
			for _, action := range c.ExclusivePermissions[object] {
				q.Action = action
				q.Object = object
				if d, _ := r.Prove(ctx, q); d.Permitted() {
					steps = append(steps, retractions(d.Proof)...)
				}
			}
		}
	}
	return steps
}

// linksTo returns a retraction for each fact on a way from the user of a request to one of the roles.
func linksTo(state *facts.State, q reasoner.Request, roles []string) (steps []Step) {
	leads := map[facts.Fact]bool{}
	var visit func(of facts.Entity, name string) bool
	visit = func(of facts.Entity, name string) bool {
		node := facts.Declaration(of, name)
		if known, ok := leads[node]; ok {
			return known
		}
		leads[node] = of == facts.Roles && slices.Contains(roles, name)
		for _, f := range state.About(of, name) {
			toRole := f.Kind == facts.Holds || f.Kind == facts.GroupHolds || f.Kind == facts.Inherits
			toGroup := f.Kind == facts.Member || f.Kind == facts.GroupMember
			applies := f.Namespace == "" || f.Namespace == q.Namespace
			if applies && (toRole && visit(facts.Roles, f.Name) || toGroup && visit(facts.Groups, f.Name)) {
				leads[node] = true
				steps = append(steps, Step{Fact: f.Key()})
			}
		}
		return leads[node]
	}
	visit(facts.Users, q.User)
	for _, group := range q.Groups {
		visit(facts.Groups, group)
	}
	return steps
}

// maxLifted is for how many users a repair repeats a step.
const maxLifted = 20

// movesFor turns steps into moves, those nearest to the user first. A step about the
// witness is repeated for the other users at fault, as each of them needs it.
func movesFor(state *facts.State, steps []Step, witness string, users []string) []move {
	slices.SortStableFunc(steps, func(a, b Step) int { return int(a.Fact.Kind.About()) - int(b.Fact.Kind.About()) })
	var moves []move
	seen := map[Step]bool{}
	for _, step := range steps {
		own := step.Fact.Kind.About() == facts.Users && step.Fact.Subject == witness
		if seen[step] || editsBuiltIn(state, step) || own && len(users) > maxLifted {
			continue
		}
		seen[step] = true
		m := move{step}
		for _, user := range users {
			step.Fact.Subject = user
			_, there := state.Find(step.Fact)
			if own && user != witness && there != step.Add && len(state.About(facts.Users, user)) > 0 {
				m = append(m, step)
			}
		}
		moves = append(moves, m)
	}
	return moves
}

// editsBuiltIn reports whether a step would change what no file states, such as a default role of Kubernetes.
func editsBuiltIn(state *facts.State, step Step) bool {
	f := step.Fact
	if step.Add {
		f = facts.Declaration(f.Kind.About(), f.Subject)
	}
	found, _ := state.Find(f)
	return found.Source.BuiltIn()
}
