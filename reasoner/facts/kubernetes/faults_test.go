package kubernetes_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

func aliasBomb() string {
	text := "apiVersion: v1\nkind: List\nitems:\n- &a0 {kind: Pod}\n"
	for i := range 12 {
		text += fmt.Sprintf("- &a%d {kind: List, items: [%s]}\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	return text
}

var faults = map[string]string{
	annHas(`apiGroups: [""], resources: [pods], resourceName: [a], verbs: [get]`): `` +
		`f:5: unknown key "resourceName" in a rule; did you mean "resourceNames"?`,
	annHas(`apiGroups: [""], resources: [pods], verbs: [get], verbs: [list]`):    `f:5: key "verbs" is also given`,
	annHas(`apiGroups: [""], resources: [pods], resourceNames: a, verbs: [get]`): "f:5: resourceNames must be a list",
	annHas(`resources: [pods], verbs: [get]`): "" +
		"f:5: Kubernetes refuses a rule without apiGroups",
	annHas(`resources: [pods], nonResourceURLs: [/x], verbs: [get]`): "" +
		"f:5: Kubernetes refuses a rule with both",

	clusterRole("r", getOn("a")) + clusterRole("r", getOn("b")): "" +
		"f:7: ClusterRole r is defined differently at f:2",
	clusterRole("r", "aggregationRule: {clusterRoleSelectors: [{matchLabel: 1}]}"): `did you mean "matchLabels"?`,
	clusterRole("r, namespce: a", ""):                                              `did you mean "namespace"?`,
	clusterRole("a/b", ""):                                                         "holds a /",
	bindAll("r", "{kind: user, name: a}"): `` +
		`f:6: unknown kind of subject "user"; did you mean "User"?`,
	clusterRole("r", "rules: [&a {nonResourceURLs: [/a], verbs: [x]}, {verbs: [get], <<: *a}]"): `` +
		`key "verbs" is also given`,
	head + "kind: Clusterrole":                           `did you mean "ClusterRole"?`,
	head + "kind: Role\n\tx":                             "not valid YAML",
	"kind: Role\nmetadata: {name: a}":                    `f:1: cannot read a Role with apiVersion ""`,
	"apiVersion: v1\nkind: Pod\nkind: Role":              `f:3: key "kind" is also given at line 2`,
	aliasBomb():                                          "aliases expand",
	"&a\napiVersion: v1\nkind: List\nitems: [*a]":        "its own anchor",
	clusterRole("r", "") + "---\nconstraints: [{id: a}]": `f:7: "constraints" looks like facts`,
	"apiVersion: v1\nkind: Facts\nusers: {a: {}}":        `f:3: "users" looks like facts`,

	"{{- if .Values.rbac }}\n" + clusterRole("r", "") + "{{- end }}": "" +
		"f:1: this is an unrendered Helm template",
	clusterRole("{{ .Release.Name }}", ""): "f:4: this is an unrendered Helm template",
	clusterRole(`"{{ .Release.Name }}"`, ""): "" +
		"f:4: name holds an unrendered Helm template",
	"apiVersion: {{ .Values.api }}\nkind: {{ .Values.kind }}":                    "unrendered Helm template",
	"{{- range .Values.extra }}\n---\n{{ tpl (toYaml .) $ }}\n{{- end }}":        "unrendered Helm template",
	"{{- range .Values.extra }}\n---\n  {{- toYaml . | nindent 0 }}\n{{- end }}": "unrendered Helm template",
	`{{ include "common.rbac" . }}`:                                              "unrendered Helm template",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		all, _, err := kubernetes.Read([]kubernetes.File{{Name: "f", Text: text}}, kubernetes.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || all != nil || !kubernetes.Recognize(text) {
			t.Errorf("%s\nrecognized: %v, got %v, want %s", text, kubernetes.Recognize(text), err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	const starAsName = `apiGroups: [""], resources: [pods], resourceNames: ["*"], verbs: [get]`
	for text, want := range map[string]string{
		"resources:\n- role.yaml\nnamespace: a":                                 "kustomization is not applied",
		"apiVersion: kustomize.config.k8s.io/v1beta1\nkind: Kustomization":      "kustomization is not applied",
		"apiVersion: v1\nkind: Service\nmetadata:\n  name: {{ .Release.Name }}": "helm template",
		annHas(`apiGroups: [""], resources: ["pods/*"], verbs: [get]`):          "is no wildcard",
		annHas(starAsName): "no wildcard in resourceNames",
		annHas(`apiGroups: [apps/v1], resources: [a], verbs: [get]`):                    "no API group",
		clusterRole("r", selecting("a: b")+getOn("pods")):                               "aggregation replaces them",
		"apiVersion: template.openshift.io/v1\nkind: Template\nobjects: [{kind: Role}]": "oc process",
		head + "kind: Role\nmetadata: {name: r, namespace: Shop}":                       "no namespace such as",
		clusterRole("r", selecting("a: b")):                                             "selects no ClusterRole",
		bindAll("view", "{kind: Group, name: system:masters}"):                          "everything",
		bindAll("view", "{kind: ServiceAccount, name: s}"):                              "read as in namespace default",
	} {
		if _, notices := read(
			t,
			text,
		); len(notices) != 1 || notices[0].Rule == "" ||
			!strings.Contains(notices[0].Message, want) {
			t.Errorf("%s\ngot %v, want %s", text, notices, want)
		}
	}
}

func TestOtherFilesAreNotRecognized(t *testing.T) {
	for _, text := range []string{
		"",
		"objects:\n  a:\n    attributes:\n      apiVersion: v1\n      kind: Role\n",
		`{"objects": {"a": {"attributes": {"apiVersion": "v1", "kind": "Role"}}}}`,
		"users:\n  a:\n    attributes:\n      greeting: |\n        {{ .name }}\n",
		"apiVersion: v2\nname: chart\n",
		"resources:\n  limits: {cpu: 1}\n",
	} {
		if kubernetes.Recognize(text) {
			t.Errorf("recognized %q", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for text := range faults {
		f.Add(text)
	}
	f.Add(annHas(`apiGroups: ["*"], resources: [a/b], verbs: [get]`) + clusterRole("s", selecting("")))
	f.Fuzz(func(t *testing.T, text string) {
		kubernetes.Recognize(text)
		all, _, _ := kubernetes.Read(
			[]kubernetes.File{{Name: "f", Text: strings.ToValidUTF8(text, "")}},
			kubernetes.Options{},
		)
		for _, fact := range all {
			_, err := regexp.Compile(fact.Permission().Object.Expr())
			if err != nil || fact.Subject == "" || fact.Source.Line == 0 && !fact.Source.BuiltIn() ||
				fact.Kind == facts.Possesses && fact.Object == "" {
				t.Errorf("%v at %v: %v", fact, fact.Source, err)
			}
		}
	})
}
