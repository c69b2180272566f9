package review

import (
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file words what every format says alike. Nothing here is escaped yet.

func sayPermission(p reasoner.Permission) string {
	return wording.Permission(p.Action, p.Object) + wording.In(p.Namespace)
}

func sayShift(s reasoner.Shift) string {
	const exceptions = 5
	if s.ExternalRole != "" {
		return "all that the external role " + facts.Quote(s.ExternalRole) + " grants" + wording.In(s.Namespace)
	}
	text := sayPermission(s.Permission)
	if len(s.Except) > 0 {
		text += " except " + wording.Few(s.Except, exceptions, sayPermission)
	}
	if s.Condition != "" {
		text += " if " + s.Condition
	}
	return text
}

// SaySource returns "FILE:LINE", or the file alone if the line is not known.
func SaySource(at facts.Source) string {
	if at.Line == 0 {
		return at.File
	}
	return at.String()
}

func sound(s reasoner.Soundness) bool { return s.Complete && s.Consistent != nil && *s.Consistent }

func saySoundness(s reasoner.Soundness) string {
	text := "consistency undecided"
	if s.Consistent != nil && *s.Consistent {
		text = "consistent"
	} else if s.Consistent != nil {
		text = "inconsistent"
	}
	if s.Complete {
		return text + ", complete"
	}
	return text + ", incomplete"
}
