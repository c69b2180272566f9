package server

import "testing"

// These tests hold the server to what the Authorization API 1.0 says and its certification scenario does not try.

func semantic(name string) string { return `"options":{"evaluations_semantic":"` + name + `"}` }

func readersPage(members ...string) string {
	return object(anyUser, read, first, `"page":`+object(members...))
}

func TestBatchSemantics(t *testing.T) {
	s := start(t, certification)
	mixed := each(object(write), object(read), object(write))
	incomplete := each("{}", object(first))
	for body, want := range map[string]string{
		object(bob, first, mixed, semantic("execute_all")):                  "[false true false]",
		object(bob, first, mixed, semantic("deny_on_first_deny")):           "[false]",
		object(bob, first, mixed, semantic("permit_on_first_permit")):       "[false true]",
		object(alice, first, mixed, semantic("deny_on_first_deny")):         "[true true true]",
		object(bob, first, mixed, semantic("whichever")):                    "400",
		object(alice, read, incomplete):                                     "[false true]",
		object(alice, read, incomplete, semantic("deny_on_first_deny")):     "[false]",
		object(alice, read, incomplete, semantic("permit_on_first_permit")): "[false true]",
		object(alice, read, first, each("{}", object(anyRecord))):           "[true false]",
		object(alice, write, on("record-1", archived), incomplete):          "[false true]",
		object(`"subject":"alice"`, read, each(object(first))):              "400",
		"[]": "400",
	} {
		s.expect("evaluations", body, want)
	}
	s.expect("evaluation", aliceReads, "true", "Content-Type", "application/json; charset=utf-8")
}

func TestPagesKeepTheirQuestionAndLimit(t *testing.T) {
	s := start(t, certification)
	const search = "search/subject"
	token := `"token":"` + s.expect(search, readersPage(`"limit":1`), "{user:alice}").Page.NextToken + `"`
	s.expect(search, readersPage(`"limit":1`, token), "{user:bob}")
	s.expect(search, readersPage(`"limit":2`, token), "400")
	s.expect(search, object(anyUser, read, second, `"page":`+object(token)), "400")
	s.expect(search, readersPage(`"token":"?"`), "400")
	s.expect(search, readersPage(`"limit":-1`), "400")
	if none := s.expect(search, readersPage(`"limit":0`), "{}"); none.Page.NextToken == "" {
		t.Errorf("an empty page must say that there is more: %s", none.text)
	}
}

func TestTheReplacementCharacterIsAName(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, "facts.yaml", readers("a\ufffd"))
	s := start(t, dir)
	for id, want := range map[string]string{"a\ufffd": "true", `a\ufffd`: "true", `a\ud800`: "400", "a\xff": "400"} {
		s.expect("evaluation", object(who(id), read, on("x")), want)
	}
}

func TestSubjectsOfAnotherType(t *testing.T) {
	const service = `"subject":{"type":"service","id":"alice"}`
	start(t, certification).expect("evaluation", object(service, read, first), "true")

	s := start(t, certification, func(c *Config) { c.DenyOtherSubjects = true })
	s.expect("evaluation", object(service, read, first), "false")
	s.expect("evaluations", object(read, first, each(object(alice), object(service))), "[true false]")
	s.expect("search/resource", object(service, read, anyRecord), "{}")
	s.expect("search/action", object(service, first), "{}")
}
