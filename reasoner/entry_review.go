package reasoner

import (
	"context"
	"fmt"
)

func (e *Entry) check(context.Context, []model) (Report, error) {
	f := ownFinding(RuleUndecided, LevelError, e.target, false)
	f.Message = fmt.Sprintf("the rules of %s are not checked", e.Ref())
	return Report{Findings: []Finding{f}}, nil
}

func (e *Entry) compare(context.Context, model) (Diff, error) {
	d := mergeDiffs(nil, nil)
	why := "it feeds " + e.Ref() + ", whose sides are not compared"
	d.Undecided = append(d.Undecided, unreadGroup(Unread{File: e.target, Why: why, Rule: RuleNotRead}))
	return d, nil
}
