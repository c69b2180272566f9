package compattest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
)

// The keys whose values may change. testdata/README.md gives the reasons.
var (
	// freeText are the keys of text that is for people, or that differs from run to run.
	freeText = []string{
		"message", "text", "markdown", "why", "error", "hints", "caveats",
		"version", "loaded_at", "next_token", "workspace",
	}
	// ordered are the keys of lists whose order has a meaning.
	ordered = []string{"obligations", "fulfilled", "on_permit", "on_deny", "evaluations", "batches", "steps"}
	// growing are the keys of lists that may gain items.
	growing = []string{"findings", "rules", "repairs", "hints", "caveats"}
)

// brokenPromises lists where a JSON value fails to keep what a release gave. The value is that of key, at path.
func brokenPromises(path, key string, released, now any) []string {
	switch released := released.(type) {
	case map[string]any:
		if now, ok := now.(map[string]any); ok {
			return brokenInObject(path, released, now)
		}
	case []any:
		if now, ok := now.([]any); ok {
			return brokenInList(path, key, released, now)
		}
	case float64:
		// A sum may be taken in another order, and processors round differently.
		if now, ok := now.(float64); ok && math.Abs(now-released) <= 1e-9 {
			return nil
		}
	case string:
		now, ok := now.(string)
		if ok && (now == released || now != "" && slices.Contains(freeText, key)) {
			return nil
		}
	default:
		if released == now {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s was %v and is %v", path, released, now)}
}

func brokenInObject(path string, released, now map[string]any) []string {
	var broken []string
	for _, key := range slices.Sorted(maps.Keys(released)) {
		value, kept := now[key]
		if !kept {
			broken = append(broken, path+"."+key+" is gone")
			continue
		}
		broken = append(broken, brokenPromises(path+"."+key, key, released[key], value)...)
	}
	return broken
}

func brokenInList(path, key string, released, now []any) []string {
	mayGrow := slices.Contains(growing, key)
	if len(now) < len(released) || len(now) > len(released) && !mayGrow {
		return []string{fmt.Sprintf("%s had %d items and has %d", path, len(released), len(now))}
	}
	var broken []string
	unmatched := slices.Clone(now)
	for i, item := range released {
		differences := func(candidate any) []string {
			return brokenPromises(fmt.Sprintf("%s[%d]", path, i), key, item, candidate)
		}
		nearest := 0
		if !slices.Contains(ordered, key) {
			for j, candidate := range unmatched {
				if len(differences(candidate)) < len(differences(unmatched[nearest])) {
					nearest = j
				}
			}
		}
		broken = append(broken, differences(unmatched[nearest])...)
		unmatched = slices.Delete(unmatched, nearest, nearest+1)
	}
	return broken
}

// brokenInOutput compares two outputs, each of which is one JSON value or several in a row.
func brokenInOutput(t *testing.T, released, now []byte) []string {
	t.Helper()
	want := decodeAll(t, released)
	got := decodeAll(t, now)
	if len(want) == 0 || len(got) != len(want) {
		return []string{fmt.Sprintf("the output had %d values and has %d", len(want), len(got))}
	}
	var broken []string
	for i := range want {
		broken = append(broken, brokenPromises(fmt.Sprint("value ", i+1, ": "), "", want[i], got[i])...)
	}
	return broken
}

func decodeAll(t *testing.T, text []byte) []any {
	t.Helper()
	var values []any
	for decoder := json.NewDecoder(bytes.NewReader(text)); decoder.More(); {
		var value any
		if err := decoder.Decode(&value); err != nil {
			t.Fatalf("%v in %s", err, text)
		}
		values = append(values, value)
	}
	return values
}

func TestWhatIsPromised(t *testing.T) {
	for _, c := range []struct {
		name, released, now string
		kept                bool
	}{
		{"a new key", `{"a":{"b":1}}`, `{"a":{"b":1,"c":2}}`, true},
		{"a lost key", `{"a":{"b":null}}`, `{"a":{}}`, false},
		{"another word", `{"decision":"deny"}`, `{"decision":"permit"}`, false},
		{"another truth", `{"holds":false}`, `{"holds":true}`, false},
		{"another number", `{"damage":0.17}`, `{"damage":0.171}`, false},
		{"null for a list", `{"lost":[]}`, `{"lost":null}`, false},
		{"a reworded sentence", `{"message":"a"}`, `{"message":"b"}`, true},
		{"an emptied sentence", `{"message":"a"}`, `{"message":""}`, false},
		{"a reordered set", `{"users":["a","b"]}`, `{"users":["b","a"]}`, true},
		{"reordered obligations", `{"obligations":["a","b"]}`, `{"obligations":["b","a"]}`, false},
		{"one more user", `{"users":["a"]}`, `{"users":["a","b"]}`, false},
		{"one item for two", `{"users":["a","a"]}`, `{"users":["a","b"]}`, false},
		{"one more finding", `{"findings":[{"rule":"a"}]}`, `{"findings":[{"rule":"b"},{"rule":"a"}]}`, true},
		{"a replaced finding", `{"findings":[{"rule":"a"}]}`, `{"findings":[{"rule":"b"}]}`, false},
		{"a lost line", `{} {}`, `{}`, false},
	} {
		broken := brokenInOutput(t, []byte(c.released), []byte(c.now))
		if kept := len(broken) == 0; kept != c.kept {
			t.Errorf("%s: kept is %t, want %t; %q", c.name, kept, c.kept, broken)
		}
	}
}
