package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/strictjson"
	"github.com/proviso/proviso/internal/text"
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
		!strings.ContainsFunc(
			value[1:len(value)-1],
			func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' },
		)
}

// decodeValue reads the JSON value that text starts with, and says how long it
// was. Strings come back with composed accents and numbers in one spelling.
func decodeValue(source string) (value any, length int, err error) {
	value, length, err = strictjson.DecodePrefix(source, maxValueDepth)
	if refusal, ok := errors.AsType[*strictjson.Error](err); ok {
		switch refusal.Fault {
		case strictjson.TooDeep:
			err = fmt.Errorf("the value is nested more than %d deep", maxValueDepth)
		case strictjson.DuplicateKey:
			err = repeatedKey(refusal.Key)
		}
	}
	if err != nil {
		return nil, length, err
	}
	value, err = normalize(value)
	return value, length, err
}

func repeatedKey(key string) error { return fmt.Errorf("the key %q appears twice", key) }

// normalize gives each string and number in a decoded value its one spelling.
func normalize(value any) (any, error) {
	switch value := value.(type) {
	case string:
		return text.Name(value), nil
	case json.Number:
		return plainNumber(value)
	case []any:
		return normalizeArray(value)
	case map[string]any:
		return normalizeObject(value)
	}
	return value, nil
}

func normalizeArray(items []any) (any, error) {
	for i, item := range items {
		normal, err := normalize(item)
		if err != nil {
			return nil, err
		}
		items[i] = normal
	}
	return items, nil
}

func normalizeObject(object map[string]any) (any, error) {
	result := make(map[string]any, len(object))
	for _, written := range slices.Sorted(maps.Keys(object)) {
		key := text.Name(written)
		if _, repeated := result[key]; repeated {
			return nil, repeatedKey(key)
		}
		normal, err := normalize(object[written])
		if err != nil {
			return nil, err
		}
		result[key] = normal
	}
	return result, nil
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
