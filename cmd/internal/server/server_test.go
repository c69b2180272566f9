package server

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/enforce"
)

// Validate opens nothing, so these addresses are only ever text.
func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for addr, loopback := range map[string]bool{
		Defaults().Addr: true, "127.8.8.8:1": true, "[::1]:1": true, "localhost:1": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "localhost.example:1": false,
	} {
		for _, guard := range []Config{{}, {Token: "t"}, {TokenFile: "f"}, {AllowUnauthenticated: true}} {
			c := Defaults()
			c.Addr = addr
			c.Token = guard.Token
			c.TokenFile = guard.TokenFile
			c.AllowUnauthenticated = guard.AllowUnauthenticated
			if err := c.Validate(); (err == nil) != (loopback || guard.Token+guard.TokenFile != "" ||
				guard.AllowUnauthenticated) {
				t.Errorf("%s with %+v: %v", addr, guard, err)
			}
		}
	}
}

func TestToken(t *testing.T) {
	dir := t.TempDir()
	secrets := t.TempDir()
	put(t, dir, "facts.yaml", readers("a"))
	put(t, secrets, "token", "one\n")
	s := start(t, dir, func(c *Config) {
		c.TokenFile = filepath.Join(secrets, "token")
		c.PublicURL = "https://pdp.example/tenant"
	})
	body := object(who("a"), read, on("x"))
	for header, want := range map[string]string{
		"":           "401",
		"Bearer ":    "401",
		"Bearer two": "401",
		"Basic one":  "401",
		"Bearer one": "true",
		"bearer one": "true",
	} {
		s.expect("evaluation", body, want, "Authorization", header)
	}
	if s.get("/metrics").status != http.StatusUnauthorized ||
		!strings.Contains(s.get(discoveryPath+"/tenant").text, "https://pdp.example/tenant/access/v1/evaluation") {
		t.Error("metrics must need the token, and discovery must not")
	}

	put(t, dir, "facts.yaml", "secret: [")
	s.awaitHealth("stale")
	if strings.Contains(s.get("/healthz").text, "facts.yaml") ||
		!strings.Contains(s.get("/healthz", "Authorization", "Bearer one").text, "facts.yaml") {
		t.Error("health must give the error to those with the token only")
	}

	put(t, secrets, "token", "\n")
	s.hangUp()
	await(t, "an empty token is refused", func() bool { return s.logs("old credentials stay") == 1 })
	s.expect("evaluation", body, "401")
	put(t, secrets, "token", "two")
	s.hangUp()
	await(
		t,
		"the new token works",
		func() bool { return s.post("evaluation", body, "Authorization", "Bearer two").summary() == "true" },
	)
	s.expect("evaluation", body, "401", "Authorization", "Bearer one")
}

func TestAmbiguousAndOversizedRequests(t *testing.T) {
	s := start(t, certification, func(c *Config) {
		c.MaxBody = 1000
		c.MaxBatch = 2
		c.MaxPage = 1
	})
	for body, want := range map[string]string{
		object(bob, alice, write, first):                                                     "400",
		object(bob, write, first, `"Subject":{"type":"user","id":"alice"}`):                  "false",
		object(who("bob", asAdmin), write, first, `"context":{"subject":{"x":1}}`):           "400",
		object(alice, read, first, `"context":{"proviso":{"role":["reader"]}}`):              "400",
		object(alice, write, first, `"context":{"proviso":{"roles":[]}}`):                    "400",
		object(alice, write, first, `"context":{"proviso":{"roles":["reader"]}}`):            "false",
		object(alice, write, on("record-1", `"properties":{"status":7}`)):                    "false",
		object(who(`\u0061lice`), read, first):                                               "true",
		object(who("\xff"), read, first):                                                     "400",
		object(alice, read, first, each("{}", "{}", "{}")):                                   "400",
		object(alice, read, first, `"x":"`+strings.Repeat("x", 1000)+`"`):                    "413",
		object(alice, read, first, `"x":`+strings.Repeat("[", 400)+strings.Repeat("]", 400)): "400",
	} {
		s.expect("evaluations", body, want)
	}
	s.expect("search/subject", object(anyUser, read, first, `"page":{"limit":50}`), "{user:alice}")
	s.expect("nowhere", aliceReads, "404")
	if got := s.get("/access/v1/evaluation").status; got != http.StatusMethodNotAllowed {
		t.Errorf("GET is answered with %d", got)
	}
}

func TestSlowPolicyIsDenied(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, "facts.yaml", readers("a"))
	put(
		t,
		dir,
		"p.rego",
		"package policies.p\nn := numbers.range(1, 10000)\n"+
			"forbid if { some a in n; some b in n; some c in n; a + b + c < 0 }",
	)
	s := start(t, dir, func(c *Config) { c.RequestTimeout = time.Second })
	if r := s.expect("evaluation", object(who("a"), read, on("x")), "false"); r.Context.Reason != "error" {
		t.Error(r.text)
	}
}

func TestObligationsAndProof(t *testing.T) {
	log := filepath.Join(t.TempDir(), "audit.jsonl")
	s := start(t, "../../../testdata/lending", func(c *Config) {
		c.AuditLog = log
		c.BareType = "record"
	})
	loan := func(amount int, more ...string) string {
		return object(
			append(
				more,
				alice,
				does("borrow"),
				on("loans"),
				fmt.Sprintf(`"context":{"identity":"verified","reputation":"satisfied","amount":%d}`, amount),
			)...)
	}
	denied := s.expect("evaluation", loan(10000), "false").Context
	if diff := cmp.Diff(
		[][]string{{"deny_notification", "record", "termination"}, {"record"}},
		[][]string{denied.Obligations, denied.Fulfilled},
	); diff != "" ||
		denied.Proof != nil {
		t.Errorf("%+v\n%s", denied, diff)
	}
	if proved := s.expect("evaluation", loan(5000, `"options":{"proof":true}`), "true"); proved.Context.Proof == nil {
		t.Error(proved.text)
	}
	s.expect("search/subject", loan(5000), "{user:alice}")

	file, err := os.Open(log)
	must(t, err)
	defer file.Close()
	var recorded []string
	for entry, err := range enforce.Entries(log, file) {
		must(t, err)
		recorded = append(recorded, fmt.Sprint(entry.Decision, " ", entry.Request.Context["amount"]))
	}
	if diff := cmp.Diff([]string{"deny 10000", "permit 5000"}, recorded); diff != "" {
		t.Error(diff)
	}

	must(t, s.audit.Close())
	if lost := s.expect(
		"evaluation",
		loan(5000),
		"false",
	); lost.Context.Fulfilled != nil ||
		!strings.Contains(s.get("/metrics").text, "proviso_audit_failures_total 1") {
		t.Errorf("a permit that cannot be recorded: %s", lost.text)
	}
	_ = s.audit.Reopen() // It reports that the old file was closed already.

	bare := start(t, "../../../testdata/lending", func(c *Config) { c.BareType = "record" })
	if r := bare.expect(
		"evaluation",
		loan(5000),
		"true",
	); r.Context.Fulfilled != nil ||
		len(r.Context.Obligations) != 2 {
		t.Errorf("without a log, record is the caller's: %s", r.text)
	}
}

func TestShutdownLetsARequestFinish(t *testing.T) {
	s := start(t, certification)
	connection, err := net.Dial("tcp", s.listener.Addr().String())
	must(t, err)
	defer connection.Close()
	responses := bufio.NewReader(connection)
	status := func() int {
		response, err := http.ReadResponse(responses, nil)
		must(t, err)
		defer response.Body.Close()
		return response.StatusCode
	}
	fmt.Fprintf(
		connection,
		"POST /access/v1/evaluation HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\n"+
			"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n",
		len(aliceReads),
	)
	if got := status(); got != http.StatusContinue {
		t.Fatal(got)
	}
	go s.stop() //nolint:errcheck // the cleanup gets the same result
	await(t, "the shutdown begins", func() bool { return s.logs("shutting down") == 1 })
	if fmt.Fprint(connection, aliceReads); status() != http.StatusOK {
		t.Error("the request was cut off")
	}
}
