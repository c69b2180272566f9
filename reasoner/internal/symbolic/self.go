package symbolic

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Self is the user that the stand-in stands for.
type Self struct {
	Session rbac.Session
	rbac.Holdings
	index *rbac.Index
}

// NewSelf resolves a session.
func NewSelf(index *rbac.Index, session rbac.Session) *Self {
	return &Self{Session: session, Holdings: index.Holdings(session), index: index}
}

// As returns the Self of another user who holds the same roles.
func (s *Self) As(user string, own []*facts.Fact) Self {
	other := *s
	other.Session.User, other.Own = user, own
	return other
}

// Without returns the user as they would be if some of their roles were not theirs.
func (s *Self) Without(roles ...string) *Self {
	other := *s
	other.Granting = slices.DeleteFunc(slices.Clone(s.Granting), func(r *rbac.Role) bool { return slices.Contains(roles, r.Name) })
	return &other
}

// question is something that a rule asked about the user.
type question struct {
	kind topic
	a, b string
}

type topic uint8

const (
	holdsRole topic = iota
	allRoles
	hasGrant
	carries
	exists
	field      // of the user's record; a is its path
	namespace  // in which others' roles were looked up
	everything // for a test that will ask later
)

const pathSeparator = "\x00"

func (s *Self) answer(e *Engine, q question) string {
	switch q.kind {
	case holdsRole:
		return strconv.FormatBool(s.Granting.Has(q.a))
	case allRoles:
		return strings.Join(s.Granting.Names(), pathSeparator)
	case hasGrant:
		return strconv.FormatBool(s.Granted(q.a, q.b))
	case carries:
		return strconv.FormatBool(s.Granting.Possess(q.a, q.b, s.Namespace))
	case exists:
		return strconv.FormatBool(len(s.Own) > 0)
	case namespace:
		return s.Namespace
	case everything:
		return s.fingerprint()
	}
	if key, ok := strings.CutPrefix(q.a, pathSeparator+"attributes"+pathSeparator); ok && !strings.Contains(key, pathSeparator) {
		if f := rbac.Attribute(s.Own, key); f != nil {
			return f.Value
		}
		return ""
	}
	return fmt.Sprint(e.evaluator.Store.Field(facts.Users, s.Session.User, strings.Split(q.a, pathSeparator)[1:]))
}

// fingerprint is equal for users whom no rule can tell apart except by name, also across workspaces.
func (s *Self) fingerprint() string {
	var own uint64
	for _, f := range s.Own {
		key := f.Key()
		if key.Subject = ""; f.Kind != facts.IsUser {
			own += maphash.Comparable(seed, key)
		}
	}
	return fmt.Sprintf("%t %x %q %q %x", len(s.Own) > 0, own, s.Namespace, s.Granting.Names(), s.index.Formula(s.Grants()).ID())
}

// witness is a Self that notes what it is asked.
type witness struct {
	*Self
	mu    sync.Mutex // an opaque test keeps its witness, and may be bound from any goroutine
	asked []question
	seen  map[question]bool
}

func (w *witness) note(q question) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.seen == nil {
		w.seen = map[question]bool{}
	}
	if !w.seen[q] {
		w.seen[q], w.asked = true, append(w.asked, q)
	}
}

// kinds is a decision tree over questions, with an outcome at each leaf. A rule is
// deterministic, so users who give the answers on a path get that path's outcome.
type kinds struct {
	mu   sync.RWMutex
	root *kind
}

type kind struct {
	outcome  *Outcome
	question question
	next     map[string]*kind
}

func (k *kinds) find(e *Engine, self *Self, evaluate func(*witness) Outcome) *Outcome {
	k.mu.RLock()
	at := k.root
	for at != nil && at.outcome == nil {
		at = at.next[self.answer(e, at.question)]
	}
	k.mu.RUnlock()
	if at != nil {
		return at.outcome
	}
	own := *self // Only this copy outlives the call, so most callers need no allocation.
	w := &witness{Self: &own}
	outcome := evaluate(w)
	asked := slices.Clone(w.asked)
	for _, q := range asked {
		outcome.Scoped = outcome.Scoped || q.kind == namespace
		outcome.Personal = outcome.Personal || q.kind == field || q.kind == everything
		if q.kind == holdsRole && self.Granting.Has(q.a) {
			outcome.Roles = append(outcome.Roles, q.a)
		}
	}
	return k.insert(e, self, asked, &outcome)
}

func (k *kinds) insert(e *Engine, self *Self, asked []question, outcome *Outcome) *Outcome {
	k.mu.Lock()
	defer k.mu.Unlock()
	attach := func(fresh *kind) { k.root = fresh }
	answered := map[question]bool{}
	descend := func(at *kind) *kind {
		answer := self.answer(e, at.question)
		answered[at.question], attach = true, func(fresh *kind) { at.next[answer] = fresh }
		return at.next[answer]
	}
	for at := k.root; at != nil; at = descend(at) {
		if at.outcome != nil {
			return at.outcome
		}
	}
	for _, q := range asked {
		if !answered[q] {
			fresh := &kind{question: q, next: map[string]*kind{}}
			attach(fresh)
			descend(fresh)
		}
	}
	attach(&kind{outcome: outcome})
	return outcome
}

// ownGrant tags a test of whether the user is granted an action on an object. It
// is filled in for each user, so that what their roles possess does not set them apart.
type ownGrant struct {
	action, object operand
	carried        bool // only whether a role possesses it counts
}

// operand is a name, or the variable that stands in its place.
type operand struct {
	v    logic.Var
	name string
}

func (g ownGrant) test() *logic.Formula {
	return logic.Ask(&logic.Opaque{Key: fmt.Sprintf("granted %#v", g), Tag: g})
}

// Fill returns a shared outcome as it is for this user.
func (s *Self) Fill(o Outcome) Outcome {
	o.Holds, o.Fails = s.fill(o.Holds), s.fill(o.Fails)
	return o
}

func (s *Self) fill(f *logic.Formula) *logic.Formula {
	return f.Expand(func(o *logic.Opaque) *logic.Formula {
		if g, ok := o.Tag.(ownGrant); ok {
			if g.carried {
				return about(s.index.Formula(s.Granting.Grants(s.Namespace)), g.action, g.object)
			}
			return about(s.index.Formula(s.Grants()), g.action, g.object)
		}
		return nil
	})
}

// about moves a formula on action and object to two operands.
func about(f *logic.Formula, action, object operand) *logic.Formula {
	to := map[logic.Var]logic.Var{}
	for from, o := range map[logic.Var]operand{rbac.ActionVar: action, rbac.ObjectVar: object} {
		switch o.v {
		case logic.Var{}:
			f = f.Assign(from, ast.String(o.name))
		case from:
		default:
			to[from] = o.v
		}
	}
	if len(to) == 0 {
		return f
	}
	return f.Rename(to)
}
