package authzen

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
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
	page := r.page(body, q, p.MaxPage)
	if r.err != nil {
		return nil, BadRequest{r.err}
	}
	found := &results{Results: []result{}}
	if sought == subject && q.subjectType != p.SubjectType {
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
		if len(found.Results) == page.limit {
			found.Page.NextToken = base64.RawURLEncoding.EncodeToString(append(page.checksum, name...))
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

// page is a stretch of the sorted names. A token is the checksum and then the first name, so
// any replica can go on from it, and a reload between pages neither repeats nor skips a name.
type page struct {
	from     string
	limit    int
	question [sha256.Size]byte
	checksum []byte // ties a token to the question
}

func (r *reader) page(body object, q question, most int) page {
	encoded, _ := json.Marshal([]any{q.Request, q.subjectType, q.resourceType}) // It came from JSON.
	sum := sha256.Sum256(encoded)
	p := page{limit: most, question: sum, checksum: sum[:8:8]}
	asked := r.object(body, "", "page")
	if limit := optional[json.Number](r, asked, "page.", "limit", "a number"); limit != "" {
		if n, err := limit.Int64(); err != nil || n < 0 {
			r.failf("page.limit must be a whole number from 0 up")
		} else if n > 0 {
			p.limit = int(min(n, int64(most)))
		}
	}
	if token := r.text(asked, "page.", "token"); token != "" {
		decoded, err := base64.RawURLEncoding.DecodeString(token)
		from, matches := bytes.CutPrefix(decoded, p.checksum)
		p.from = string(from)
		if err != nil || !matches {
			r.failf("page.token is not from this search; repeat the request that gave it, or start without one")
		}
	}
	return p
}
