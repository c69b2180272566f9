// Package document reads Proviso's own document of users, groups, roles, objects,
// constraints and expectations, written in YAML, JSON or Rego.
//
// Each syntax becomes the same tree of values with their places, and one walk
// over that tree yields the facts, so the three cannot drift apart.
package document

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// ErrUnrecognised is returned for a file that is about something other than access.
var ErrUnrecognised = errors.New("it has none of the keys users, groups, roles, objects, constraints and expect on top")

// Limits bound the work that a document can cause. A zero field takes its default.
type Limits struct {
	Nesting    int           // levels of lists and maps
	AliasNodes int           // values that YAML aliases may add
	Evaluation time.Duration // for computing facts in Rego
}

var sections = []string{"users", "groups", "roles", "objects", "constraints", "expect"}

// YAML reads the facts in each document of a YAML file.
func YAML(file, text string, limits Limits) ([]facts.Fact, error) {
	roots, err := tree.YAML(file, text, tree.Limits(limits))
	if err != nil {
		return nil, unlessForeign(text, err)
	}
	return read(roots...)
}

// JSON reads the facts in a JSON file.
func JSON(file, text string, limits Limits) ([]facts.Fact, error) {
	root, err := tree.JSON(file, text, tree.Limits(limits))
	if err != nil {
		return nil, unlessForeign(text, err)
	}
	return read(root)
}

var sectionWord = regexp.MustCompile(
	`(?im)(^|[{,])[\s\pZ]*["'“”]?(users?|groups?|roles?|objects?|constraints?|expect)["'“”]?[\s\pZ]*(:|$)`)

// unlessForeign also marks a syntax error as [ErrUnrecognised] if the text could
// not have been facts, such as another tool's template.
func unlessForeign(text string, err error) error {
	if sectionWord.MatchString(text) {
		return err
	}
	return foreignError{err}
}

type foreignError struct{ error }

func (e foreignError) Unwrap() []error { return []error{e.error, ErrUnrecognised} }

func read(roots ...*tree.Node) ([]facts.Fact, error) {
	if !slices.ContainsFunc(roots, recognised) {
		return nil, ErrUnrecognised
	}
	var w walker
	for _, root := range roots {
		// These keys are for editors and for anchors.
		root.Pairs = slices.DeleteFunc(slices.Clone(root.Pairs), func(p tree.Pair) bool {
			return p.Key.Text == "$schema" || strings.HasPrefix(p.Key.Text, "x-")
		})
		w.document(root)
	}
	return w.result()
}

func recognised(root *tree.Node) bool {
	return slices.ContainsFunc(root.Pairs, func(p tree.Pair) bool {
		return slices.Contains(sections, p.Key.Text) || !p.Value.Scalar() && nearSection(p.Key.Text)
	})
}

// nearSection is stricter than a suggestion, since it turns another tool's file
// into an error: it allows one slip, or letters in the wrong order.
func nearSection(key string) bool {
	key = strings.ToLower(strings.TrimSpace(key))
	letters := func(s string) []byte { return slices.Sorted(slices.Values([]byte(s))) }
	return key == "expectations" || len(key) < 20 && slices.ContainsFunc(sections, func(section string) bool {
		return levenshtein.ComputeDistance(key, section) <= 1 || slices.Equal(letters(key), letters(section))
	})
}
