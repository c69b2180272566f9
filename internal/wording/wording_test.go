package wording

import "testing"

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Safe("zoë 管理"), "zoë 管理"},
		{Safe("a\x1b[2J\nb\u202e\u009b"), `a\x1b[2J\nb\u202e\u009b`},
		{Plural(1, "policy"), "1 policy"},
		{Plural(1200, "policy"), "1,200 policies"},
		{Plural(0, "key"), "0 keys"},
		{Plural(2, "batch"), "2 batches"},
		{Number(-123456), "-123,456"},
		{Ordinal(1) + Ordinal(12) + Ordinal(23) + Ordinal(111), "1st12th23rd111th"},
		{List([]string{"a", "b", "c"}, 2), "a, b, c"},
		{List([]string{"a", "b", "c", "d"}, 2), "a, b and 2 more"},
		{Figure(0.25) + " " + Figure(0.00012), "0.250 0.00012"},
		{SafeInLog("##[error]"), `#\x23[error]`},
		{Unknown("user", "lsia") + Hint("lsia", []string{"lisa"}), `no user "lsia" is known; did you mean "lisa"?`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
