package reasoner

import (
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// Unicode can spell "josé" with one character for the é or with two. The readers keep every name in one normal form,
// so each exported method must bring the names that it is given to that form, with a function of this file. A
// [Request] is the exception: package decide does it, because the requests of expectations go there too.
// None of these functions changes a list that the caller owns.

func normalName(name string) string { return text.Name(name) }

func normalNames(names []string) []string { return mapped(names, normalName) }

func (q Query) normal() Query {
	return Query{
		User:      normalName(q.User),
		Action:    normalName(q.Action),
		Object:    normalName(q.Object),
		Namespace: normalName(q.Namespace),
		Groups:    normalNames(q.Groups),
	}
}

func (p Pair) normal() Pair { return Pair{Action: normalName(p.Action), Object: normalName(p.Object)} }

func (w Wish) normal() Wish {
	return Wish{Wanted: mapped(w.Wanted, Pair.normal), User: normalName(w.User), Namespace: normalName(w.Namespace)}
}

func (e Edit) normal() Edit {
	e.Add = mapped(e.Add, normalFact)
	e.Remove = mapped(e.Remove, normalFact)
	return e
}

func normalFact(f facts.Fact) facts.Fact {
	f.Subject = normalName(f.Subject)
	f.Name = normalName(f.Name)
	f.Object = normalName(f.Object)
	f.Namespace = normalName(f.Namespace)
	return f
}

func mapped[T, U any](list []T, convert func(T) U) []U {
	var all []U
	for _, item := range list {
		all = append(all, convert(item))
	}
	return all
}
