package authzen

import (
	"context"
	"slices"
	"strings"
)

type result struct {
	Type string `json:"type,omitempty"`
	ID   string `json:"id,omitempty"`
	Name string `json:"name,omitempty"`
}

type results struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int    `json:"count"`
	} `json:"page"`
	Context struct {
		// OpenEnded says that names which the workspace does not hold may be permitted too.
		OpenEnded bool `json:"open_ended"`
	} `json:"context,omitzero"`
	Results []result `json:"results"`
}

// Subjects lists the users who are permitted an action on a resource.
func (p *DecisionPoint) Subjects(ctx context.Context, raw []byte) (any, error) {
	return p.search(ctx, raw, subject)
}

// Resources lists the resources of a type on which a subject is permitted an action.
func (p *DecisionPoint) Resources(ctx context.Context, raw []byte) (any, error) {
	return p.search(ctx, raw, resource)
}

// Actions lists what a subject is permitted on a resource.
func (p *DecisionPoint) Actions(ctx context.Context, raw []byte) (any, error) {
	return p.search(ctx, raw, action)
}

// search decides each candidate, so it lists nothing that an evaluation would deny. It runs no obligation.
func (p *DecisionPoint) search(ctx context.Context, raw []byte, sought entity) (any, error) {
	body, err := decode(raw)
	if err != nil {
		return nil, BadRequest{err}
	}
	q, err := p.question(body, sought)
	r := reader{err}
	page := r.page(body, q)
	if r.err != nil {
		return nil, BadRequest{r.err}
	}
	found := &results{Results: []result{}}
	if q.subjectType != p.SubjectType && (sought == subject || p.DenyOtherSubjects) {
		return found, nil
	}
	list, kept := p.candidateCache.get(page.question)
	if !kept {
		if list, err = p.candidates(ctx, q, sought); err != nil {
			return nil, err
		}
	}
	found.Context.OpenEnded = list.open
	start, _ := slices.BinarySearch(list.names, page.from)
	for _, name := range list.names[start:] {
		entry := p.fill(&q, sought, name)
		decision, _ := p.Reasoner.Decide(ctx, q.Request) // An error is a denial, as in an evaluation.
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !decision.Permitted() {
			continue
		}
		if len(found.Results) == page.size(p.MaxPage) {
			found.Page.NextToken = page.token(name)
			p.candidateCache.put(page.question, list)
			break
		}
		found.Results = append(found.Results, entry)
	}
	found.Page.Count = len(found.Results)
	return found, nil
}

// fill puts a candidate into the question, and returns it as a result.
func (p *DecisionPoint) fill(q *question, sought entity, name string) result {
	switch sought {
	case subject:
		q.User = name
		return result{Type: q.subjectType, ID: name}
	case resource:
		q.Object = name
		return result{Type: q.resourceType, ID: strings.TrimPrefix(name, p.prefix(q.resourceType))}
	default:
		q.Action = name
		return result{Name: name}
	}
}
