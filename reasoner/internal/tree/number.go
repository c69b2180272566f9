package tree

import (
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

var (
	decimal = regexp.MustCompile(`^([-+]?)0*([0-9]*)(?:\.([0-9]*))?([eE][-+]?[0-9]+)?$`)
	// YAML 1.1 reads these in base 8 and YAML 1.2 in base 10.
	octalOrDecimal = regexp.MustCompile(`^[-+]?0+[1-7][0-7]+$`)
)

// jsonNumber respells a number of YAML or Rego for JSON, without rounding it.
func jsonNumber(typed string) (json.Number, error) {
	text := strings.ReplaceAll(typed, "_", "")
	if octalOrDecimal.MatchString(text) {
		return "", fmt.Errorf("%s could be octal, decimal or text; drop the leading zero or put it in quotes", typed)
	}
	if m := decimal.FindStringSubmatch(text); m != nil && text != "" {
		sign := strings.TrimPrefix(m[1], "+")
		whole := m[2]
		fraction := m[3]
		if whole == "" {
			whole = "0"
		}
		if fraction != "" {
			fraction = "." + fraction
		}
		return json.Number(sign + whole + fraction + m[4]), nil
	}
	if whole, ok := new(big.Int).SetString(text, 0); ok {
		return json.Number(whole.String()), nil
	}
	return "", fmt.Errorf("%.60q is not a finite number; write one, or put it in quotes", typed)
}
