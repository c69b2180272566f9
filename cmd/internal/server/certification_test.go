package server

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These tests follow the certification scenario of the Authorization API 1.0 (openid/authzen at db50373), and take
// each expected value from the case that they name. What the scenario leaves open is tested in protocol_test.go.

// startCertified serves the scenario's fixture over HTTPS, with the certificate that httptest has for loopback.
func startCertified(t *testing.T) *running {
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	dir := t.TempDir()
	roots := x509.NewCertPool()
	put(t, dir, "cert", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	put(t, dir, "key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	roots.AddCert(lender.Certificate())
	s := start(t, certification, func(c *Config) {
		c.TLSCert = filepath.Join(dir, "cert")
		c.TLSKey = filepath.Join(dir, "key")
	})
	s.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	return s
}

const (
	archived    = `"properties":{"status":"archived"}`
	active      = `"properties":{"status":"active"}`
	asAdmin     = `"properties":{"role":"admin"}`
	someContext = `"context":{"time":"2026-01-02T03:04Z","source":"test"}`
)

var (
	alice, bob    = who("alice"), who("bob")
	read, write   = does("read"), does("write")
	first, second = on("record-1"), on("record-2")
)

func TestCertificationEvaluation(t *testing.T) {
	s := startCertified(t)
	manager := who("alice", `"properties":{"role":"manager","floor":3}`)
	for _, c := range []struct{ id, body, want string }{
		{"c-2-2-1", aliceReads, "true"},
		{"c-1-4, rule 2", object(alice, write, first), "true"},
		{"c-1-4, rule 3", object(bob, read, first), "true"},
		{"c-2-2-2", object(bob, write, first), "false"},
		{"c-2-2-3", object(alice, read, first, someContext), "true"},
		{"c-2-2-4", object(alice, write, on("record-2", archived)), "false"},
		{"c-1-4, rule 5", object(alice, write, on("record-1", archived)), "false"},
		{"c-2-2-5", object(who("bob", asAdmin), write, on("record-2", archived)), "true"},
		{"c-1-4, rule 6", object(who("carol", asAdmin), write, on("record-9", archived)), "true"},
		{"c-2-2-6", object(alice, does("delete", `"properties":{"soft":true}`), first), "true"},
		{"c-2-2-7", object(alice, does("delete", `"properties":{"soft":false}`), first), "false"},
		{"c-2-2-8", object(manager, does("read", `"properties":{"via":"GET"}`), on("record-1", active)), "true"},
		{"c-2-2-9", object(alice, read, first, `"unheard":"of"`, `"later":{"deep":true}`), "true"},
		{"c-2-4-1", object(read, first), "400"},
		{"c-2-4-1", object(alice, first), "400"},
		{"c-2-4-1", object(alice, read), "400"},
		{"c-2-4-2", object(`"subject":{"id":"alice"}`, read, first), "400"},
		{"c-2-4-2", object(anyUser, read, first), "400"},
		{"c-2-4-2", object(alice, `"action":{}`, first), "400"},
		{"c-2-4-2", object(alice, read, `"resource":{"id":"record-1"}`), "400"},
		{"c-2-4-2", object(alice, read, anyRecord), "400"},
		{"c-2-4-4", "{", "400"},
		{"c-2-4-4", aliceReads + "x", "400"},
		{"c-2-4-5", "", "400"},
		{"c-2-4-6", object(`"subject":"alice"`, read, first), "400"},
		{"c-2-4-6", object(alice, `"action":{"name":123}`, first), "400"},
		{"c-2-6", aliceReads, "true"},
	} {
		// Without a list of evaluations, the batch endpoint is the single one (c-3-4-2).
		for _, endpoint := range []string{"evaluation", "evaluations"} {
			r := s.post(endpoint, c.body, "X-Request-ID", "r-17")
			if r.summary() != c.want {
				t.Errorf("%s at %s: got %s, want %s", c.id, endpoint, r.text, c.want)
			}
			if id := r.header.Get("X-Request-ID"); id != "r-17" {
				t.Errorf("c-2-5-1 with %s: the request id came back as %q", c.id, id)
			}
		}
	}
	s.expect("evaluation", aliceReads, "400", "Content-Type", "text/plain") // c-2-4-3
}

func TestCertificationBatch(t *testing.T) {
	s := startCertified(t)
	activeFirst := on("record-1", active)
	archivedSecond := on("record-2", archived)
	ownContext := object(second, `"context":{"source":"own"}`)
	for _, c := range []struct{ id, body, want string }{
		{"c-3-2-1", object(alice, read, each(object(first), object(second))), `\[true (true|false)\]`},
		{"c-3-2-2", object(bob, first, each(object(read), object(write))), `\[true false\]`},
		{"c-3-2-3", object(alice, write, each(object(activeFirst), object(archivedSecond))), `\[true false\]`},
		{"c-3-2-4", object(write, archivedSecond, each(object(alice), object(who("bob", asAdmin)))), `\[false true\]`},
		{"c-3-2-5", object(each(aliceReads, object(bob, write, first))), `\[true false\]`},
		{"c-3-2-6", object(alice, read, someContext, each(object(first), ownContext)), `\[true (true|false)\]`},
		{"c-3-2-7", object(alice, write, activeFirst, each("{}", object(archivedSecond))), `\[true false\]`},
		{"c-3-4-1", object(alice, read, semantic("execute_all"), each(object(first), "{}")), `\[true false\]`},
		{"c-3-4-3", object(alice, read, first, each()), "true"},
	} {
		r := s.post("evaluations", c.body)
		if !regexp.MustCompile("^" + c.want + "$").MatchString(r.summary()) {
			t.Errorf("%s: got %s, want %s", c.id, r.text, c.want)
		}
	}
}

// The scenario allows more results than it names. This fixture has no more but for the two marked cases.
func TestCertificationSearch(t *testing.T) {
	s := startCertified(t)
	const users = "{user:alice user:bob}"
	const records = "{record:record-1 record:record-2}" // The scenario names record-1.
	admin := who("bob", asAdmin)
	for _, c := range []struct{ id, sought, body, want string }{
		{"c-4-2-1", "subject", object(anyUser, read, first), users},
		{"c-4-2-2", "subject", object(anyUser, read, first, someContext), users},
		{"c-4-2-3", "subject", object(alice, read, first), users},
		{"c-4-2-4", "subject", object(anyUser, write, on("record-2", archived)), "{user:bob}"},
		{"c-4-3-1", "resource", object(alice, read, anyRecord), records},
		{"c-4-3-2", "resource", object(alice, read, anyRecord, someContext), records},
		{"c-4-3-3", "resource", object(alice, read, first), records},
		{"c-4-3-4", "resource", object(admin, write, anyRecord), "{record:record-2}"},
		{"c-4-4-1", "action", object(alice, first), "{read write}"},
		{"c-4-4-2", "action", object(alice, first, someContext), "{read write}"},
		{"c-4-4-3", "action", object(admin, on("record-2", archived)), "{read write}"}, // The scenario names write.
		{"c-4-6-1", "action", object(who("nobody"), first), "{}"},
		{"c-4-6-1", "resource", object(who("nobody"), read, anyRecord), "{}"},
		{"c-4-6-2", "subject", object(`"subject":{"type":"spaceship"}`, read, first), "{}"},
		{"c-4-6-2", "resource", object(alice, read, `"resource":{"type":"spaceship"}`), "{}"},
		{"c-4-6-2", "action", object(alice, `"resource":{"type":"spaceship","id":"record-1"}`), "{}"},
		{"c-4-7-1", "subject", object(anyUser, first), "400"},
		{"c-4-7-1", "resource", object(read, anyRecord), "400"},
		{"c-4-7-1", "action", object(alice), "400"},
		{"c-4-7-2", "subject", object(anyUser, read, anyRecord), "400"},
		{"c-4-7-2", "resource", object(anyUser, read, anyRecord), "400"},
		{"c-4-7-2", "action", object(anyUser, first), "400"},
	} {
		if r := s.post("search/"+c.sought, c.body); r.summary() != c.want {
			t.Errorf("%s, %s: got %s, want %s", c.id, c.sought, r.text, c.want)
		}
	}
}

// The second request of c-4-5 has the token and no limit.
func TestCertificationPaging(t *testing.T) {
	s := startCertified(t)
	token := s.expect("search/subject", readersPage(`"limit":1`), "{user:alice}").Page.NextToken
	last := s.expect("search/subject", readersPage(`"token":"`+token+`"`), "{user:bob}")
	if !strings.Contains(last.text, `"next_token":""`) {
		t.Errorf("the last page must have an empty token: %s", last.text)
	}
}

func TestCertificationDiscovery(t *testing.T) {
	s := startCertified(t)
	var metadata map[string]string
	must(t, json.Unmarshal([]byte(s.get("/.well-known/authzen-configuration").text), &metadata))
	for key, path := range map[string]string{
		"policy_decision_point":       "",
		"access_evaluation_endpoint":  "/access/v1/evaluation",
		"access_evaluations_endpoint": "/access/v1/evaluations",
		"search_subject_endpoint":     "/access/v1/search/subject",
		"search_resource_endpoint":    "/access/v1/search/resource",
		"search_action_endpoint":      "/access/v1/search/action",
	} {
		if want := "https://" + s.listener.Addr().String() + path; metadata[key] != want {
			t.Errorf("%s is %q, want %q", key, metadata[key], want)
		}
	}
}
