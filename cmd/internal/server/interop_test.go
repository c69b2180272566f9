package server

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func readCorpus(t *testing.T, name string) []byte {
	t.Helper()
	root := os.Getenv("PROVISO_CORPUS")
	if root == "" {
		t.Skip("needs the public data: set PROVISO_CORPUS")
	}
	content, err := os.ReadFile(filepath.Join(root, "authzen", name))
	must(t, err)
	return content
}

// startScenario serves a scenario's policies with facts in Rego.
func startScenario(t *testing.T, name, facts string) *running {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("../../../testdata/authzen/"+name)))
	put(t, dir, "facts.rego", "package facts\n"+facts)
	return start(t, dir)
}

type vectors[T any] []struct {
	Request  json.RawMessage
	Expected T
}

func TestTodoVectors(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(string(readCorpus(t, "todo/user_role.csv")))).ReadAll()
	must(t, err)
	var facts string
	for _, row := range rows[1:] {
		facts += fmt.Sprintf(
			"users[%q].attributes.email := %q\nusers[%[1]q].roles contains %[3]q\n",
			row[0],
			row[1],
			row[2],
		)
	}
	var file struct {
		Evaluation  vectors[bool]
		Evaluations vectors[[]reply]
	}
	must(t, json.Unmarshal(readCorpus(t, "todo/decisions.json"), &file))
	if len(file.Evaluation) == 0 || len(file.Evaluations) == 0 {
		t.Fatal("there are no vectors")
	}
	s := startScenario(t, "todo", facts)
	for _, v := range file.Evaluation {
		s.expect("evaluation", string(v.Request), fmt.Sprint(v.Expected))
	}
	for _, v := range file.Evaluations {
		s.expect("evaluations", string(v.Request), reply{Evaluations: v.Expected}.summary())
	}
	t.Logf("%d evaluations, %d batches", len(file.Evaluation), len(file.Evaluations))
}

func TestSearchVectors(t *testing.T) {
	var users, records []struct {
		ID                      any
		Role, Department, Owner string
	}
	must(t, json.Unmarshal(readCorpus(t, "search/users.json"), &users))
	must(t, json.Unmarshal(readCorpus(t, "search/records.json"), &records))
	var facts string
	for _, u := range users {
		facts += fmt.Sprintf(
			"users[%q] := {\"roles\": [%q], \"attributes\": {\"department\": %q}}\n",
			u.ID,
			u.Role,
			u.Department,
		)
	}
	for _, r := range records {
		facts += fmt.Sprintf(
			"objects[\"record/%v\"].attributes := {\"owner\": %q, \"department\": %q}\n",
			r.ID,
			r.Owner,
			r.Department,
		)
	}
	s := startScenario(t, "search", facts)
	for _, sought := range []string{"subject", "resource", "action"} {
		var file struct{ Evaluation vectors[reply] }
		if must(t, json.Unmarshal(readCorpus(t, "search/"+sought+"-results.json"), &file)); len(file.Evaluation) == 0 {
			t.Fatal("there are no vectors")
		}
		for _, v := range file.Evaluation {
			slices.SortFunc(
				v.Expected.Results,
				func(a, b struct{ Type, ID, Name string }) int { return strings.Compare(a.ID+a.Name, b.ID+b.Name) },
			)
			s.expect("search/"+sought, string(v.Request), v.Expected.summary())
		}
		t.Logf("%d %s searches", len(file.Evaluation), sought)
	}
}

func TestSearchesAgreeWithEvaluation(t *testing.T) {
	dir := t.TempDir()
	put(t, dir, "facts.yaml", `
users:
  ann: {roles: [all, some]}
  ben: {roles: [some], roles_in: {paris: [all]}}
  svc-a: {}
groups: {staff: {roles: [some]}}
roles:
  all: {permissions: {"*": ["*"]}, forbidden: {record/c: [write]}}
  some: {permissions: {record/a: [read], "*/b": [write]}}
objects: {record/b: {}, record/c: {actions: [zap]}, other/b: {}}
`)
	put(t, dir, "p.rego", `# METADATA
# custom:
#   governs: {"record/*": [read]}
#   context: {n: number}
package policies.p
import data.proviso.rbac
permit if input.user == "root"
permit if { startswith(input.user, "svc-"); input.context.n > 1 }
permit if { input.user == "ben"; input.object == "record/d" }
delegable if rbac.holds(input.user, "some")
`)
	s := start(t, dir)
	users := []string{"ann", "ben", "root", "svc-a"}
	actions := []string{"read", "write", "zap"}
	records := []string{"a", "b", "c"}
	for _, context := range []string{
		`{}`, `{"n":2}`, `{"n":"2"}`, `{"proviso":{"namespace":"paris"}}`, `{"proviso":{"roles":["some"]}}`,
		`{"proviso":{"groups":["staff"]}}`, `{"proviso":{"delegate_to":"svc-a"}}`,
	} {
		context = `"context":` + context
		for i := range len(users) * len(actions) * len(records) {
			user := users[i%4]
			action := actions[i/4%3]
			record := records[i/12]
			body := object(who(user), does(action), on(record), context)
			permitted := *s.post("evaluation", body).Decision
			for sought, entry := range map[string]string{
				"subject": "user:" + user, "action": action, "resource": "record:" + record,
			} {
				found := s.post("search/"+sought, body)
				listed := slices.Contains(strings.Fields(strings.Trim(found.summary(), "{}")), entry)
				// The facts do not name root, who may be among those whom an open-ended list leaves out.
				if listed != permitted && (listed || entry != "user:root" || !found.Context.OpenEnded) {
					t.Errorf("%s is %t, and the %s search gives %s", body, permitted, sought, found.summary())
				}
			}
		}
	}
	s.expect("search/subject", object(anyUser, read, on("c")), "{user:ann user:root}")
	if s.expect("search/resource", object(who("ben"), read, anyRecord), "{record:a record:d}").Context.OpenEnded {
		t.Error("ben's records are all named, yet the list is open-ended")
	}
	if !s.expect("search/resource", object(who("ann"), write, anyRecord), "{record:a record:b}").Context.OpenEnded {
		t.Error("ann may write records that nobody named, yet the list is closed")
	}
}
