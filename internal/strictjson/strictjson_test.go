package strictjson_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/internal/strictjson"
)

func TestFaults(t *testing.T) {
	for text, want := range map[string]strictjson.Fault{
		``:                        strictjson.Truncated,
		`{"a": [1,`:               strictjson.Truncated,
		`{"a": 1,}`:               strictjson.Malformed,
		`{} {}`:                   strictjson.TrailingData,
		`{"a": 1, "\u0061": 2}`:   strictjson.DuplicateKey,
		`[{"a": null, "a": 1}]`:   strictjson.DuplicateKey,
		"\"\xff\"":                strictjson.BadUnicode,
		`"\ud800"`:                strictjson.BadUnicode,
		`"\udc00\ud800"`:          strictjson.BadUnicode,
		`{"\ud83d\n\ude00": 1}`:   strictjson.BadUnicode,
		`[[[[1]]]]`:               strictjson.TooDeep,
		`[[[[[[`:                  strictjson.TooDeep,
		`["\"[[[[[[`:              strictjson.Truncated,
		`[[[1]]]`:                 0,
		`["\\ud800", "\ufffd"]`:   0,
		`[{"a": 1}, {"a": "\""}]`: 0,
	} {
		_, err := strictjson.Decode(text, 3)
		if got := strictjson.FaultOf(err); got != want {
			t.Errorf("%s: got fault %d (%v), want %d", text, got, err, want)
		}
	}
}

// FuzzDecode holds every text that is accepted to the value that encoding/json gives.
func FuzzDecode(f *testing.F) {
	f.Add(` {"a": [1.50, -2e400, true, false, null, {}, []], "\ud83d\ude00\\": "é\"", "": 0} `)
	f.Add(`12345678901234567890123`)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := strictjson.Decode(text, strictjson.NoLimit)
		if fault := strictjson.FaultOf(err); fault == strictjson.DuplicateKey || fault == strictjson.BadUnicode {
			return
		}
		if (err == nil) != json.Valid([]byte(text)) {
			t.Fatalf("encoding/json disagrees with: %v", err)
		}
		var want any
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if err == nil && (decoder.Decode(&want) != nil || !cmp.Equal(got, want)) {
			t.Error(cmp.Diff(want, got))
		}
	})
}

func TestDecodePrefix(t *testing.T) {
	value, length, err := strictjson.DecodePrefix(`["a)"]) and more`, 1)
	if err != nil || length != 6 || !cmp.Equal(value, []any{"a)"}) {
		t.Errorf("got %v, %d, %v", value, length, err)
	}
}

func TestUnknownKeys(t *testing.T) {
	const text = `{"known": 1.0, "other": 2}`
	var target struct{ Known any }
	err := strictjson.Unmarshal(text, &target, strictjson.IgnoreUnknownKeys)
	if err != nil || target.Known != json.Number("1.0") {
		t.Errorf("got %v, %v", target, err)
	}
	if strictjson.Unmarshal(text, &target, strictjson.RefuseUnknownKeys) == nil {
		t.Error("an unknown key was accepted")
	}
}
