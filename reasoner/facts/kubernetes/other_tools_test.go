package kubernetes_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

const openShift = "---\napiVersion: authorization.openshift.io/v1\n"

func operator(version, rest, install string) string {
	return fmt.Sprintf("---\napiVersion: operators.coreos.com/v1alpha1\nkind: ClusterServiceVersion\n"+
		"metadata: {name: kiln.v%s, namespace: placeholder}\nspec: {%s install: {spec: {%s}}}\n",
		version, rest, install)
}

func permissions(key, resource string) string {
	return key + ": [{serviceAccountName: k, " + getOn(resource) + "}],"
}

func definition(bindings string) string {
	return "---\napiVersion: rbacmanager.reactiveops.io/v1beta1\nkind: RBACDefinition\nmetadata: {name: d}\n" +
		"rbacBindings: [{name: b, subjects: [" + ann + "], " + bindings + "}]\n"
}

const selectsTeam = "roleBindings: [{clusterRole: view, namespaceSelector: {matchLabels: {team: a}}}]"

func TestOtherTools(t *testing.T) {
	const k = "system:serviceaccount:default:k"
	for name, c := range map[string]struct{ text, want string }{
		"an OpenShift role without apiGroups": {
			openShift + "kind: ClusterRole\nmetadata: {name: r}\nrules: [{resources: [pods], verbs: [get]}]\n" +
				openShift + "kind: RoleBinding\nmetadata: {name: b, namespace: a}\nroleRef: {name: r}\n" +
				"subjects: [{kind: SystemUser, name: ann}]",
			"permit ann get pods a; deny ann get pods b; deny ann get pods.x a",
		},
		"userNames win over subjects": {
			openShift + "kind: Role\nmetadata: {name: r, namespace: a}\n" + getOn("pods") + "\n" +
				openShift + "kind: RoleBinding\nmetadata: {name: b, namespace: a}\nroleRef: {name: r, namespace: a}\n" +
				"userNames: [bo]\nsubjects: [" + ann + "]",
			"permit bo get pods a; deny ann get pods a",
		},
		"an operator": {
			operator("1.0.0", "", permissions("permissions", "pods")+permissions("clusterPermissions", "nodes")),
			"permit " + k + " get pods default; deny " + k + " get pods a; permit " + k + " get nodes",
		},
		"an operator for all namespaces": {
			operator("1.0.0", "installModes: [{type: AllNamespaces, supported: true}],",
				permissions("permissions", "pods")),
			"permit " + k + " get pods a",
		},
		"the newest version": {
			operator("1.10.0", "", permissions("clusterPermissions", "pods")) +
				operator("1.10.0-rc1", "", permissions("clusterPermissions", "nodes")) +
				operator("1.9.0", "", permissions("clusterPermissions", "secrets")),
			"permit " + k + " get pods; deny " + k + " get secrets; deny " + k + " get nodes",
		},
		"an RBACDefinition": {
			definition("clusterRoleBindings: [{clusterRole: view}], roleBindings: [{clusterRole: edit, namespace: a}]"),
			"permit ann get pods; permit ann get secrets a; deny ann get secrets b",
		},
		"selected namespaces": {
			definition(selectsTeam) +
				"---\n{apiVersion: v1, kind: Namespace, metadata: {name: a, labels: {team: a}}}\n" +
				"---\n{apiVersion: v1, kind: Namespace, metadata: {name: b}}",
			"permit ann get pods a; deny ann get pods b; deny ann get pods",
		},
	} {
		t.Run(name, func(t *testing.T) {
			all, notices := read(t, c.text)
			plaintest.Check(t, all, strings.Split(c.want, ";")...)
			if len(notices) > 0 {
				t.Error(notices)
			}
		})
	}
}

func TestAccessOfUnknownExtentIsExternal(t *testing.T) {
	all, _ := read(t, definition(selectsTeam)+clusterRole("r", selecting("a: b")))
	want := []string{"is_external(r[a=b]) f:10", "is_external(view[namespaces:team=a]) f:5"}
	got := spelled(all, facts.IsExternal)
	for i := range got {
		got[i] = strings.ReplaceAll(got[i], `"`, "")
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestFaultsInOtherToolsAreWarnings(t *testing.T) {
	const group = "---\napiVersion: user.openshift.io/v1\nkind: Group\nmetadata: {name: g}\n"
	for text, want := range map[string]string{
		group + "users: ann":                                        "users must be a list",
		group + "users: [ann]\n" + group + "users: [bo]":            "more than one way",
		openShift + "kind: RoleBinding\nmetadata: {name: b}":        "no roleRef",
		operator("1.0.0", "", "permissions: [{"+getOn("pods")+"}]"): "serviceAccountName is missing",
		definition("roleBindings: [{clusterRole: view}]"):           "names no namespace",
	} {
		expectWarning(t, text, want)
	}
}
