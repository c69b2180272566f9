package html

import (
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// proofBudget bounds the lines that are proved through OPA, which takes far longer than
// listing them. The rest name their policies and roles, and the page says so.
const proofBudget = 2000

// addAccess gives each user their lines, and the ways to their roles.
func (m *model) addAccess(ctx context.Context, r *reasoner.Reasoner, listing reasoner.Listing) error {
	users := slices.Clone(r.Facts().Names(facts.Users))
	lines := map[string][]reasoner.Access{}
	for rest := listing.Access; len(rest) > 0; {
		user := rest[0].User
		n := 1
		for n < len(rest) && rest[n].User == user {
			n++
		}
		users = append(users, user)
		lines[user] = rest[:n]
		rest = rest[n:]
	}
	for _, held := range listing.External {
		users = append(users, held.User)
	}
	slices.Sort(users)
	budget := proofBudget
	for _, user := range slices.Compact(users) {
		w := m.index.Walk(m.index.Subject(user))
		n := m.addWalk(w)
		list := make([]int, len(lines[user]))
		for i, line := range lines[user] {
			grantors := m.index.Grantors(w, line)
			list[i] = m.line(line, grantors)
			if budget == 0 || !needsProof(w.Start, line, grantors) {
				continue
			}
			budget--
			if err := m.prove(ctx, r, n, list[i], line); err != nil {
				return err
			}
		}
		n.List = new(share(&m.Lists, list))
	}
	return nil
}

func (m *model) addWalk(w *graph.Walk) *node {
	n := m.at(w.Start)
	for _, s := range w.Steps {
		m.link(w.Origin(s), s.To, s.Fact.Namespace)
		n.Steps = append(n.Steps, [4]int{m.node(s.To), m.text(graph.Label(s.Namespace)), m.fact(s.Fact), s.From})
	}
	return n
}

func (m *model) line(line reasoner.Access, grantors []graph.Grantor) int {
	row := []int{
		m.permission(line.Action, line.Object),
		m.text(graph.Label(line.Namespace)),
		m.text(line.Condition),
		m.text(spellAll(line.Except)),
	}
	row = append(row, m.pattern(patternOf(line.Permission, grantors)))
	for _, grantor := range grantors {
		row = append(row, m.node(grantor.Node), m.fact(grantor.Fact))
	}
	return share(&m.Lines, row)
}

func spellAll(permissions []reasoner.Permission) string {
	spelled := make([]string, len(permissions))
	for i, p := range permissions {
		spelled[i] = graph.Spell(p)
	}
	return strings.Join(spelled, ", ")
}

// needsProof reports whether a line is one request that a written policy permits.
// Only a proof can tell which facts such a policy read.
func needsProof(who graph.Node, line reasoner.Access, grantors []graph.Grantor) bool {
	return slices.ContainsFunc(grantors, func(g graph.Grantor) bool { return g.Node.Kind == graph.Policy }) &&
		who.Kind == graph.User && !strings.Contains(line.User+line.Action+line.Object+line.Namespace, "*")
}

func (m *model) prove(ctx context.Context, r *reasoner.Reasoner, n *node, id int, line reasoner.Access) error {
	// A request may fail where its line stands, as under require_active_roles. It then has no proof.
	decision, _ := r.Prove(
		ctx,
		reasoner.Request{User: line.User, Action: line.Action, Object: line.Object, Namespace: line.Namespace},
	)
	if decision.Proof != nil && (decision.Permitted() || decision.Reason == reasoner.NeedsContext) {
		if n.Proofs == nil {
			n.Proofs = map[int]int{}
		}
		n.Proofs[id] = m.proof(decision.Proof)
	}
	return ctx.Err()
}

func (m *model) proof(p *reasoner.Proof) int {
	row := []int{m.text(p.Claim), m.text(p.Kind), 0, 0}
	if p.Holds {
		row[2] = 1
	}
	if p.Source.File != "" {
		row[3] = m.text(p.Source.String())
	}
	for _, premise := range p.Premises {
		row = append(row, m.proof(premise))
	}
	return share(&m.Proofs, row)
}
