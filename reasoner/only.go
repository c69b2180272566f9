package reasoner

import (
	"github.com/proviso/proviso/reasoner/facts"
)

// Only returns the workspace without the facts about any other user. It is quick to
// check, however many users there are, but a policy that looks others up finds nobody.
func (r *Reasoner) Only(user string) (*Reasoner, error) {
	var kept []facts.Fact
	keep := func(own []*facts.Fact) {
		for _, f := range own {
			kept = append(kept, *f)
		}
	}
	keep(r.state.About(facts.Users, user))
	for _, of := range []facts.Entity{facts.Groups, facts.Roles, facts.Objects, facts.Rules} {
		for _, name := range r.state.Names(of) {
			keep(r.state.About(of, name))
		}
	}
	state, err := facts.NewState(kept)
	if err != nil {
		return nil, err
	}
	next := &Reasoner{settings: r.settings, limits: r.limits, dir: r.dir, files: r.files, notices: r.notices}
	return next.ready(r.judge.Index.WithUsers(state), r.judge.Set), nil
}
