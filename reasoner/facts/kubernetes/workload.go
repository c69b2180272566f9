package kubernetes

import (
	"cmp"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// Objects of these kinds grant nothing, so a fault in one is left to other tools.

type groupKind struct{ group, kind string }

func (t objectType) groupKind() groupKind {
	group, _, versioned := strings.Cut(t.apiVersion, "/")
	if !versioned {
		group = ""
	}
	return groupKind{group, t.kind}
}

// workloadKind says where a kind of workload keeps the spec of its pods.
type workloadKind struct {
	resource string
	podSpec  []string
}

var inTemplate = []string{"spec", "template", "spec"}

var workloadKinds = map[groupKind]workloadKind{
	{"", "Pod"}:                   {"pods", []string{"spec"}},
	{"", "ReplicationController"}: {"replicationcontrollers", inTemplate},
	{"apps", "Deployment"}:        {"deployments.apps", inTemplate},
	{"apps", "DaemonSet"}:         {"daemonsets.apps", inTemplate},
	{"apps", "ReplicaSet"}:        {"replicasets.apps", inTemplate},
	{"apps", "StatefulSet"}:       {"statefulsets.apps", inTemplate},
	{"extensions", "Deployment"}:  {"deployments.apps", inTemplate},
	{"extensions", "DaemonSet"}:   {"daemonsets.apps", inTemplate},
	{"extensions", "ReplicaSet"}:  {"replicasets.apps", inTemplate},
	{"batch", "Job"}:              {"jobs.batch", inTemplate},
	{"batch", "CronJob"}:          {"cronjobs.batch", []string{"spec", "jobTemplate", "spec", "template", "spec"}},

	{"apps.openshift.io", "DeploymentConfig"}: {"deploymentconfigs.apps.openshift.io", inTemplate},
	{"argoproj.io", "Rollout"}:                {"rollouts.argoproj.io", inTemplate},
	{"serving.knative.dev", "Service"}:        {"services.serving.knative.dev", inTemplate},
}

func accountUser(namespace, name string) string {
	return text.Name(serviceAccountPrefix + namespace + ":" + name)
}

// namespaced names an object that belongs to a namespace.
func (r *reader) namespaced(kind string, top mapping, at facts.Source) Object {
	metadata := top.below("metadata")
	return Object{
		Kind:      kind,
		Namespace: cmp.Or(metadata.peek("namespace"), r.defaultNamespace),
		Name:      cmp.Or(metadata.peek("name"), metadata.peek("generateName")),
		Source:    at,
	}
}

func appendWorkload(workloads []Workload, o Object, kind workloadKind, top mapping) []Workload {
	spec := top.below(kind.podSpec...)
	// The key serviceAccount is the older spelling, and still works.
	account := cmp.Or(spec.peek("serviceAccountName"), spec.peek("serviceAccount"))
	if account == "" && !spec.has("containers") {
		return workloads // It is a patch, which leaves the account as it is.
	}
	user := accountUser(o.Namespace, cmp.Or(account, "default"))
	return append(workloads, Workload{o, kind.resource, user})
}

func (r *reader) secret(o Object, top mapping) {
	account := top.below("metadata", "annotations").peek("kubernetes.io/service-account.name")
	if account != "" && top.peek("type") == "kubernetes.io/service-account-token" {
		r.cluster.TokenSecrets = append(r.cluster.TokenSecrets, TokenSecret{o, accountUser(o.Namespace, account)})
	}
}

func (r *reader) serviceAccount(top mapping, at facts.Source) {
	metadata := top.below("metadata")
	name := r.text(metadata, "name")
	if name != "" {
		r.checkAccountName(name, at)
		r.declareAccount(r.namespace(metadata, r.defaultNamespace), name, at)
	}
}

func (r *reader) declareAccount(namespace, name string, at facts.Source) {
	user := accountUser(namespace, name)
	r.facts = append(r.facts, facts.Fact{Kind: facts.IsUser, Subject: user, Source: at})
	r.cluster.Accounts = append(r.cluster.Accounts, Account{Object{kindServiceAccount, namespace, name, at}, user})
}
