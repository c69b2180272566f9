package logic

import (
	"strconv"
	"strings"
)

func (r Relation) String() string {
	return [...]string{Less: "<", Equal: "==", AtMost: "<=", Greater: ">", Unequal: "!=", AtLeast: ">="}[r]
}

// String returns the formula as a reader would say it: context.amount <= 5000 and not context.urgent.
func (f *Formula) String() string {
	switch {
	case f == True:
		return "true"
	case f == False:
		return "false"
	case f.test != nil:
		return f.say()
	}
	parts := make([]string, len(f.kids))
	for i, kid := range f.kids {
		parts[i] = kid.String()
		if kid.test == nil {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	if f.op == opAnd {
		return strings.Join(parts, " and ")
	}
	return strings.Join(parts, " or ")
}

func (f *Formula) say() string {
	rel := f.rel
	if f.op == opIn {
		rel = Equal
	}
	if f.neg {
		rel = rel.not()
	}
	var plain string
	switch {
	case f.label != "":
		plain = f.label
	case f.op == opIn:
		return f.sayIn(rel)
	case f.op == opCompare:
		return f.v.Name + " " + rel.String() + " " + string(f.number)
	case f.op == opRelate:
		return f.v.Name + " " + rel.String() + " " + f.other.Name
	case f.op == opFlag:
		plain = f.v.Name
	case f.op == opMatch:
		plain = strings.Replace(f.language.phrase, "%s", f.v.Name, 1)
	default:
		plain = f.opaque.Text
	}
	switch call := strings.IndexByte(plain, '('); {
	case !f.neg:
		return plain
	case !strings.Contains(plain, " ") || call > 0 && !strings.Contains(plain[:call], " ") && strings.IndexByte(plain, ')') == len(plain)-1:
		return "not " + plain
	}
	return "not (" + plain + ")"
}

func (f *Formula) sayIn(rel Relation) string {
	quoted := make([]string, len(f.set))
	for i, name := range f.set {
		quoted[i] = strconv.Quote(name)
	}
	switch {
	case len(quoted) == 1:
		return f.v.Name + " " + rel.String() + " " + quoted[0]
	case f.neg:
		return f.v.Name + " not in {" + strings.Join(quoted, ", ") + "}"
	}
	return f.v.Name + " in {" + strings.Join(quoted, ", ") + "}"
}
