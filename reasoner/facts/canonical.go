package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

var factors = []string{"leak", "misread", "miswrite"}

// Canonical returns the fact in the one form that makes equal statements equal
// keys: numbers spelled one way, lists of names sorted, defaults filled in. It
// refuses a value out of range, and a rule that could never guard anything.
func (f Fact) Canonical() (Fact, error) {
	f.ActionSyntax = plainest(f.Name, f.ActionSyntax)
	f.ObjectSyntax = plainest(f.Object, f.ObjectSyntax)
	if spellings[f.Kind].value == "" {
		return f, errors.Join(checkPattern(f.Permission().Action), checkPattern(f.Permission().Object))
	}
	if (f.Kind == UserAttribute || f.Kind == ObjectAttribute) && plainString(f.Value) {
		return f, nil
	}
	value, length, err := decodeValue(f.Value)
	if err == nil && strings.TrimSpace(f.Value[length:]) != "" {
		err = errors.New("there is more than one value")
	}
	if err == nil {
		value, err = checkValue(f, value)
	}
	if err != nil {
		return Fact{}, err
	}
	f.Value = Encode(value)
	return f, nil
}

func checkPattern(p Pattern) error {
	if p.Syntax == Glob {
		return nil
	}
	if _, err := regexp.Compile(p.Expr()); err != nil {
		return fmt.Errorf(
			"%s is not a valid %s pattern; check its brackets and escapes", Quote(p.Text), syntaxNames[p.Syntax])
	}
	return nil
}

func checkValue(f Fact, value any) (any, error) {
	switch f.Kind {
	case Sensitivity:
		if level, ok := number(value); !ok || level < 1 || level > 5 {
			return nil, fmt.Errorf(
				"the sensitivity of %s must be a number from 1 to 5, without quotes", Quote(f.Subject))
		}
	case Damage:
		if weight, ok := number(value); !ok || weight <= 0 {
			return nil, fmt.Errorf(
				"the damage of %s on %s must be a number above 0, without quotes", Quote(f.Name), Quote(f.Subject))
		}
	case Ratings:
		return value, checkRatings(f, value)
	case Constrains:
		return canonicalConstraint(f.Subject, value)
	case Expects:
		return canonicalExpectation(value)
	}
	return value, nil
}

func number(value any) (float64, bool) {
	n, _ := value.(json.Number)
	x, err := n.Float64()
	return x, err == nil
}

func checkRatings(f Fact, value any) error {
	if !slices.Contains(factors, f.Name) {
		return fmt.Errorf(
			"unknown factor %q in the ratings of %s; use leak, misread and miswrite", f.Name, Quote(f.Subject))
	}
	what := fmt.Sprintf("the %s ratings of %s", f.Name, Quote(f.Subject))
	counts, _ := value.([]any)
	if len(counts) != 5 {
		return fmt.Errorf(
			"%s must be a list of 5 counts: the raters who put its security at low, fairly low, medium, "+
				"fairly high and high", what)
	}
	rated := false
	for _, count := range counts {
		n, _ := count.(json.Number)
		raters, err := strconv.ParseUint(string(n), 10, 31)
		if err != nil {
			return fmt.Errorf(
				"%s count raters, so each must be a whole number that is not negative; found %s",
				what, wording.EscapeJSON(Encode(count)))
		}
		rated = rated || raters > 0
	}
	if !rated {
		return fmt.Errorf("%s are all 0; count at least one rater", what)
	}
	return nil
}
