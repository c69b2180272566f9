package reasoner_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/proviso/proviso/reasoner"
)

// entryOfFiles loads data.p.allow from pairs of a name and a text.
func entryOfFiles(t *testing.T, files ...string) *reasoner.Entry {
	t.Helper()
	fsys := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	repository, err := reasoner.Open(fsys, reasoner.WithEntry("data.p.allow"))
	if err != nil {
		t.Fatal(err)
	}
	entries, err := repository.Entries()
	if err != nil || len(entries) != 1 {
		t.Fatal(entries, err)
	}
	return entries[0]
}

func signedToken(claims, secret string) string {
	encode := base64.RawURLEncoding.EncodeToString
	signed := encode([]byte(`{"alg":"HS256"}`)) + "." + encode([]byte(claims))
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(signed))
	return signed + "." + encode(mac.Sum(nil))
}

func TestEntryAndItsUnknowns(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	send := fmt.Sprintf(`http.send({"method": "get", "url": %q})`, server.URL)
	sends := "allow if " + send + ".status_code == 200"
	verifies := func(claims, secret string) string {
		return fmt.Sprintf(`allow if io.jwt.decode_verify(%q, {"secret": "s"})[0]`, signedToken(claims, secret))
	}
	const (
		granted = reasoner.Granted
		denied  = reasoner.NoGrant
		open    = reasoner.NeedsContext
	)
	for _, c := range []struct {
		rules, assume string
		want          reasoner.Reason
	}{
		{sends, "{}", open},
		{sends, `{"http.send": {"status_code": 200}}`, granted},
		{sends, `{"undefined": ["http.send"]}`, denied},
		{sends + "\nallow if input.user == `ann`", "{}", granted},
		{"allow if { " + send + "; input.user == `bob` }", "{}", denied},
		{"allow if not blocked\nblocked if " + send + ".body.blocked", "{}", open},
		// OPA lifts every mock inside a function that stands in for a built-in.
		{"mock(_) := " + send + "\nallow if lower(input.user) with lower as mock", "{}", open},
		{"allow if object.keys(input) with object.keys as http.send", "{}", open},
		{"allow if " + send + ".ok with http.send as {`ok`: true}", "{}", granted},
		{"allow if not data.blocked[input.user]", "{}", open},
		{"allow if not data.blocked[input.user]", `{"data": {"blocked": {"ann": true}}}`, denied},
		{"allow if not data.blocked[input.user]", `{"data.blocked.bob": true}`, granted},
		{"allow if not data.held.blocked", "{}", granted},
		{"allow if ds.check(input.user)", `{"ds.check(\"bob\")": true}`, open},
		{"allow if ds.check(input.user)", `{"ds.check(\"ann\")": true}`, granted},
		{"allow if data.vendor.lib.ok(input.user)", `{"vendor.lib.ok": true}`, granted},
		{"allow if rand.intn(`x`, 2) == 1", "{}", open},
		{"allow if time.date(time.now_ns())[0] == 2001", "{}", granted},
		{verifies(`{"exp": 1000000001}`, "s"), "{}", granted},
		{verifies(`{"exp": 999999999}`, "s"), "{}", denied},
		{verifies(`{"exp": 1000000001}`, "forged"), "{}", denied},
		{"allow if not to_number(input.user)", "{}", granted},
	} {
		entry := entryOfFiles(t, "p.rego", "package p\n"+c.rules, "data.json", `{"held": {}}`)
		assume, err := reasoner.ParseAssumptions("assume.json", []byte(c.assume))
		if err != nil {
			t.Fatal(err)
		}
		asked := reasoner.InputRequest{Input: []byte(`{"user": "ann"}`), Assume: assume, At: time.Unix(1e9, 0)}
		if got, err := entry.ProveAll(t.Context(), asked); err != nil || got.Reason != c.want {
			t.Errorf("%s\nassuming %s: got %s, %v; want %s", c.rules, c.assume, got.Reason, err, c.want)
		}
	}
	if requests.Load() > 0 {
		t.Errorf("%d requests were sent", requests.Load())
	}
}

func TestEntryFindsItsData(t *testing.T) {
	const policy = "package p\nallow if data.teams.red[_] == `ann`"
	const whole = `{"teams": {"red": ["ann"]}}`
	likeFacts := `{"roles": {"a": {"permissions": 1}}, ` + whole[1:]
	for name, files := range map[string][]string{
		"beside it, under any name": {"x/p.rego", policy, "x/teams.yml", "teams: {red: [ann]}", "x/bad.json", "{"},
		"at the path of its folder": {"x/p.rego", policy, "teams/red/list.json", `["ann"]`},
		"in a folder named data":    {"x/p.rego", policy, "data/all.json", whole},
		"despite a clash":           {"p.rego", policy, "data.json", whole, "sample.json", `{"teams": 1}`},
		"only so named in a bundle": {".manifest", "", "p.rego", policy, "data.json", whole, "teams/a.json", "1"},
		"in the shape of facts":     {"p.rego", policy, "data.json", likeFacts},
	} {
		if got, err := entryOfFiles(t, files...).Decide(t.Context(), reasoner.InputRequest{}); !got.Permitted() {
			t.Errorf("%s: got %s, %v", name, got.Reason, err)
		}
	}
}

func TestSmallestChangeOfTheInput(t *testing.T) {
	for _, c := range []struct{ body, input, want string }{
		{`"admin" in input.roles`, `{"roles": ["viewer"]}`, `input.roles=["viewer","admin"] `},
		{`not "guest" in input.roles; input.roles[_] == "a"`, `{"roles": ["guest", "a"]}`, `input.roles=["a"] `},
		{`input.path == ["users", "me"]`, `{"path": ["users", "you"]}`, `input.path[1]="me" `},
		{`input.a == 1; input.b.c == 2; input.d == 3`, `{"a": 0, "d": 3, "e": 4}`, `input.a=1 input.b.c=2 `},
		{`not input.locked`, `{"locked": true}`, `input.locked=false `},
	} {
		entry := entryOfFiles(t, "p.rego", "package p\nallow if { "+c.body+" }")
		d, err := entry.Prove(t.Context(), reasoner.InputRequest{Input: []byte(c.input)})
		if err != nil || len(d.WouldPermit) == 0 {
			t.Fatalf("%s: got %+v, %v", c.body, d, err)
		}
		got := ""
		for _, change := range d.WouldPermit[0].Changes {
			got += fmt.Sprintf("%s=%s ", change.Path, change.To)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.body, got, c.want)
		}
	}
}
