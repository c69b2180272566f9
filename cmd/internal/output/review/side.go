package review

import (
	"cmp"
	"io/fs"
	"slices"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Side is a workspace and the way to name its files.
type Side struct {
	*reasoner.Reasoner
	// Repository, if set, has the other targets.
	Repository *reasoner.Repository
	// Path turns the name of a file, as findings give it, into its name in the repository.
	Path func(file string) string
	// FS holds the files under the names that Path gives. It may be nil.
	FS fs.FS
}

// IsEmpty reports whether the side was read and holds no facts or policies.
func (s Side) IsEmpty() bool {
	if s.Repository != nil {
		return s.Repository.Empty()
	}
	if s.Reasoner == nil {
		return false
	}
	for range s.Facts().All() {
		return false
	}
	return len(s.Policies()) == 0
}

// hasOnlyEntries reports whether all targets are OPA policies, of which consistent and complete say nothing.
func (s Side) hasOnlyEntries() bool {
	isOther := func(t *reasoner.Target) bool { return t.Kind != reasoner.TargetOPA }
	return s.Repository != nil && !slices.ContainsFunc(s.Repository.Targets(), isOther)
}

// InRepository returns a source with its file named from the root of the repository.
func (s Side) InRepository(source facts.Source) facts.Source {
	if source.BuiltIn() {
		return facts.Source{}
	}
	if source.File != "" && s.Path != nil {
		source.File = s.Path(source.File)
	}
	return source
}

// find returns where a fact, policy or setting is written in the repository, or nothing.
func (s Side) find(d reasoner.Difference, targets []string) facts.Source {
	var source facts.Source
	if s.Repository != nil {
		s.Reasoner = s.Repository.Reasoner(targets...)
	}
	if s.Reasoner == nil {
		return source
	}
	switch d.Kind {
	case reasoner.DifferenceFact:
		found, _ := s.Facts().Find(d.Fact)
		source = found.Source
	case reasoner.DifferencePolicy:
		for _, p := range s.Policies() {
			if p.ID == d.Name {
				source = p.Source
			}
		}
	case reasoner.DifferenceSetting:
		for _, file := range s.Files() {
			if file.Format == facts.FormatSettings {
				source.File = file.Name
			}
		}
	case reasoner.DifferenceHelper:
		// A helper package may span several files, so it has no one source.
	}
	return s.InRepository(source)
}

// sourceOf returns where the first addition among some differences is written. What was
// retracted has no line any more, so without an addition the source is a whole file.
func (r *Review) sourceOf(differences []reasoner.Difference, targets ...string) facts.Source {
	var retracted facts.Source
	for _, d := range differences {
		if !d.Added {
			retracted.File = cmp.Or(retracted.File, r.Old.find(d, targets).File)
			continue
		}
		source := r.New.find(d, targets)
		if source.File != "" {
			return source
		}
	}
	return retracted
}

// AnySource is for a format that needs a source for a result which has none.
func (r *Review) AnySource() facts.Source {
	for _, s := range []Side{r.New, r.Old} {
		if s.Repository != nil && len(s.Repository.Files()) > 0 {
			return s.InRepository(facts.Source{File: s.Repository.Files()[0]})
		}
		if s.Reasoner != nil && len(s.Files()) > 0 {
			return s.InRepository(facts.Source{File: s.Files()[0].Name})
		}
	}
	return facts.Source{File: "."}
}
