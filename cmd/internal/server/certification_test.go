package server

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
)

// These tests follow the certification scenario of the Authorization API 1.0.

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
	for want, bodies := range map[string][]string{
		"true": {
			aliceReads, aliceReads, aliceReads, object(alice, write, first), object(bob, read, first), object(alice, read, second),
			object(alice, read, first, someContext),
			object(who("bob", asAdmin), write, on("record-2", archived)),
			object(who("carol", asAdmin), write, on("record-9", archived)),
			object(alice, does("delete", `"properties":{"soft":true}`), first),
			object(who("alice", `"properties":{"role":"manager","floor":3}`), does("read", `"properties":{"via":"GET"}`), on("record-1", active)),
			object(alice, read, first, `"unheard":"of"`, `"later":{"deep":true}`),
		},
		"false": {
			object(bob, write, first), object(alice, write, on("record-2", archived)), object(alice, write, on("record-1", archived)),
			object(alice, does("delete", `"properties":{"soft":false}`), first),
		},
		"400": {
			object(read, first), object(alice, first), object(alice, read),
			object(`"subject":{"id":"alice"}`, read, first), object(anyUser, read, first), object(alice, `"action":{}`, first),
			object(alice, read, `"resource":{"id":"record-1"}`), object(alice, read, anyRecord),
			object(`"subject":"alice"`, read, first), object(alice, `"action":{"name":123}`, first),
			"", "{", aliceReads + "x", "[]",
		},
	} {
		for _, body := range bodies {
			// Without a list of evaluations, the batch endpoint is the single one.
			for _, endpoint := range []string{"evaluation", "evaluations"} {
				if id := s.expect(
					endpoint,
					body,
					want,
					"X-Request-ID",
					"r-17",
				).header.Get(
					"X-Request-ID",
				); id != "r-17" {
					t.Errorf("%s: the request id came back as %q", body, id)
				}
			}
		}
	}
	s.expect("evaluation", aliceReads, "400", "Content-Type", "text/plain")
	s.expect("evaluation", aliceReads, "true", "Content-Type", "application/json; charset=utf-8")
}

func TestCertificationBatch(t *testing.T) {
	s := startCertified(t)
	semantic := func(name string) string { return `"options":{"evaluations_semantic":"` + name + `"}` }
	mixed := each(object(write), object(read), object(write))
	for body, want := range map[string]string{
		object(alice, read, each(object(first), object(second))):                                            "[true true]",
		object(bob, first, each(object(read), object(write))):                                               "[true false]",
		object(alice, write, each(object(on("record-1", active)), object(on("record-2", archived)))):        "[true false]",
		object(write, on("record-2", archived), each(object(alice), object(who("bob", asAdmin)))):           "[false true]",
		object(each(aliceReads, object(bob, write, first))):                                                 "[true false]",
		object(alice, read, someContext, each(object(first), object(second, `"context":{"source":"own"}`))): "[true true]",
		object(alice, write, on("record-1", active), each("{}", object(on("record-2", archived)))):          "[true false]",
		object(alice, write, on("record-1", archived), someContext, each("{}", object(first))):              "[false true]",
		object(alice, read, first, semantic("execute_all"), each("{}", object(anyRecord))):                  "[true false]",
		object(alice, read, first, each()):                                                                  "true",
		object(alice, read, each(object(first), "{}")):                                                      "400",
		object(bob, first, mixed, semantic("execute_all")):                                                  "[false true false]",
		object(bob, first, mixed, semantic("deny_on_first_deny")):                                           "[false]",
		object(bob, first, mixed, semantic("permit_on_first_permit")):                                       "[false true]",
		object(alice, first, mixed, semantic("deny_on_first_deny")):                                         "[true true true]",
		object(bob, first, mixed, semantic("whichever")):                                                    "400",
	} {
		s.expect("evaluations", body, want)
	}
}

func TestCertificationSearch(t *testing.T) {
	s := startCertified(t)
	const users, records = "{user:alice user:bob}", "{record:record-1 record:record-2}"
	for _, c := range [][3]string{
		{"subject", object(anyUser, read, first), users},
		{"subject", object(anyUser, read, first, someContext), users},
		{"subject", object(alice, read, first), users},
		{"subject", object(anyUser, write, on("record-2", archived)), "{user:bob}"},
		{"subject", object(`"subject":{"type":"spaceship"}`, read, first), "{}"},
		{"subject", object(anyUser, first), "400"},
		{"subject", object(anyUser, read, anyRecord), "400"},
		{"resource", object(alice, read, anyRecord), records},
		{"resource", object(alice, read, anyRecord, someContext), records},
		{"resource", object(alice, read, first), records},
		{"resource", object(who("bob", asAdmin), write, anyRecord), "{record:record-2}"},
		{"resource", object(alice, read, `"resource":{"type":"spaceship"}`), "{}"},
		{"resource", object(read, anyRecord), "400"},
		{"resource", object(anyUser, read, anyRecord), "400"},
		{"action", object(alice, first), "{read write}"},
		{"action", object(alice, first, someContext), "{read write}"},
		{"action", object(who("bob", asAdmin), on("record-2", archived)), "{read write}"},
		{"action", object(who("nobody"), first), "{}"},
		{"action", object(alice), "400"},
		{"action", object(anyUser, first), "400"},
	} {
		s.expect("search/"+c[0], c[1], c[2])
	}
}

func TestCertificationPaging(t *testing.T) {
	s := startCertified(t)
	token := s.expect(
		"search/subject",
		object(anyUser, read, first, `"page":{"limit":1}`),
		"{user:alice}",
	).Page.NextToken
	next := `"page":{"limit":1,"token":"` + token + `"}`
	if last := s.expect("search/subject", object(anyUser, read, first, next), "{user:bob}"); last.Page.NextToken != "" {
		t.Errorf("the last page has a token: %s", last.text)
	}
	s.expect("search/subject", object(anyUser, read, second, next), "400")
	s.expect("search/subject", object(anyUser, read, first, `"page":{"token":"?"}`), "400")
	s.expect("search/subject", object(anyUser, read, first, `"page":{"limit":-1}`), "400")
}

func TestCertificationDiscovery(t *testing.T) {
	s := startCertified(t)
	var metadata map[string]string
	must(t, json.Unmarshal([]byte(s.get("/.well-known/authzen-configuration").text), &metadata))
	for key, path := range map[string]string{
		"policy_decision_point": "", "access_evaluation_endpoint": "/access/v1/evaluation", "access_evaluations_endpoint": "/access/v1/evaluations",
		"search_subject_endpoint": "/access/v1/search/subject", "search_resource_endpoint": "/access/v1/search/resource", "search_action_endpoint": "/access/v1/search/action",
	} {
		if want := "https://" + s.listener.Addr().String() + path; metadata[key] != want {
			t.Errorf("%s is %q, want %q", key, metadata[key], want)
		}
	}
}
