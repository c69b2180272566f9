package check

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// exampleRequest returns a request of a subject within a scope: a permitted one if there is one.
func exampleRequest(a *analysis.Analysis, who *analysis.Subject, scope *logic.Formula) *decide.Request {
	granted := func(views []*analysis.View) *logic.Formula { return views[0].Granted }
	permitted := a.AccessOf(who).InAllNamespaces(granted)
	for _, f := range []*logic.Formula{logic.And(scope, permitted), scope} {
		if witness, _ := a.Search(who, f, func([]*decide.Decision) bool { return true }); witness != nil {
			return a.Sides[0].WithActiveRoles(witness.Request)
		}
	}
	return nil
}

// exampleSubjects returns users to ask for a permission in a witness: one who possesses it if that is quickly found,
// any user, an unnamed user.
func exampleSubjects(a *analysis.Analysis, p facts.Permission) []*analysis.Subject {
	const tries = 200
	index := a.Sides[0].Index
	users := index.State.Names(facts.Users)
	var all []*analysis.Subject
	for _, user := range users[:min(len(users), tries)] {
		holdings := index.Holdings(analysis.NamedSubject(user).Session(""))
		if holdings.Granted(p.Action.Text, p.Object.Text) {
			all = append(all, analysis.NamedSubject(user))
			break
		}
	}
	if len(users) > 0 {
		all = append(all, analysis.NamedSubject(users[0]))
	}
	return append(all, analysis.NamedSubject(a.UnusedName()))
}
