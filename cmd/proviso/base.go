package main

import (
	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// This file holds what check, diff and report share about the sides of a comparison.

// noteAbsence says what a side lacks, and what follows if that is everything.
// Else a mistyped name would pass for a large change.
func (s *session) noteAbsence(location *locate.Location, r *reasoner.Repository, consequence string) {
	absent := location.Absent()
	switch {
	case r.Empty():
		s.notef("%s holds no facts or policies, so %s", location.Label, consequence)
	case len(absent) > 0:
		s.notef("%s has no %s", location.Label, wording.All(absent))
	case location.InPlaceOf != "":
		s.notef("%s is compared with %s as a whole", location.InPlaceOf, location.Label)
	}
}

// refuseOwnBase refuses a base that is a part of the workspace, as nothing in that part could be new.
func refuseOwnBase(old, location *locate.Location, base, r *reasoner.Repository) error {
	if locate.SharedFile(old, location, base, r) != "" {
		return usagef("the base %s is part of the workspace, so it would be compared with itself", old.Label)
	}
	return nil
}
