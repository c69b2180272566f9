package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Bounds that keep a short value from costing much time or memory.
const (
	maxValueDepth = 1000
	maxDigits     = 400
)

// plainString reports whether value is a JSON string of ASCII with no escapes,
// as most attributes are, and so canonical as it stands.
func plainString(value string) bool {
	return len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' &&
		!strings.ContainsFunc(value[1:len(value)-1], func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' })
}

// decodeValue reads the JSON value that text starts with, and says how long it
// was. Strings come back with composed accents and numbers in one spelling.
func decodeValue(text string) (value any, length int, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	value, err = nextValue(decoder, 0)
	return value, int(decoder.InputOffset()), err
}

func nextValue(decoder *json.Decoder, depth int) (any, error) {
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	switch token := token.(type) {
	case string:
		return norm.NFC.String(token), nil
	case json.Number:
		return plainNumber(token)
	case json.Delim:
		if depth >= maxValueDepth {
			return nil, fmt.Errorf("the value is nested more than %d deep", maxValueDepth)
		}
		if token == '[' {
			return nextArray(decoder, depth+1)
		}
		return nextObject(decoder, depth+1)
	}
	return token, nil
}

func nextArray(decoder *json.Decoder, depth int) (any, error) {
	items := []any{}
	for decoder.More() {
		item, err := nextValue(decoder, depth)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	_, err := decoder.Token()
	return items, err
}

func nextObject(decoder *json.Decoder, depth int) (any, error) {
	object := map[string]any{}
	for decoder.More() {
		token, err := nextValue(decoder, depth)
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		if _, ok := object[key]; ok {
			return nil, fmt.Errorf("the key %q appears twice", key)
		}
		if object[key], err = nextValue(decoder, depth); err != nil {
			return nil, err
		}
	}
	_, err := decoder.Token()
	return object, err
}

// plainNumber spells a number exactly and in one way: 1.50 and 15e-1 are both 1.5.
func plainNumber(n json.Number) (json.Number, error) {
	tooLong := errors.New("the number has too many digits; write it as text, in quotes")
	if _, exponent, ok := strings.Cut(strings.ToLower(string(n)), "e"); ok {
		if e, err := strconv.Atoi(exponent); err != nil || e > maxDigits || e < -maxDigits {
			return "", tooLong
		}
	}
	if len(n) > maxDigits {
		return "", tooLong
	}
	exact, _ := new(big.Rat).SetString(string(n))
	places, _ := exact.FloatPrec()
	if plain := exact.FloatString(places); len(plain) <= maxDigits {
		return json.Number(plain), nil
	}
	return "", tooLong
}
