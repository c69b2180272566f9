package kubernetes_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

const clusterObjects = `{apiVersion: v1, kind: ServiceAccount, metadata: {name: a, namespace: m}}
---
{apiVersion: v1, kind: Pod, metadata: {name: p}, spec: {containers: []}}
---
apiVersion: batch/v1
kind: CronJob
metadata: {name: c, namespace: m}
spec: {jobTemplate: {spec: {template: {spec: {serviceAccount: a}}}}}
---
{apiVersion: apps/v1, kind: Deployment, metadata: {name: patch}, spec: {replicas: 2}}
---
apiVersion: v1
kind: Secret
type: kubernetes.io/service-account-token
metadata: {name: t, namespace: m, annotations: {kubernetes.io/service-account.name: a}}
---
{apiVersion: v1, kind: Secret, metadata: {name: plain}}
`

func TestClusterObjectsCiteTheirOrigin(t *testing.T) {
	contents, err := kubernetes.ReadManifests([]kubernetes.Manifest{{
		File: kubernetes.File{Name: "rendered", Text: clusterObjects},
		Cite: func(line int) facts.Source { return facts.Source{File: "template", Line: 100 + line} },
	}}, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	got := spelled(contents.Facts, facts.IsUser)
	for _, a := range contents.Cluster.Accounts {
		got = append(got, fmt.Sprint(a.Object, " ", a.User, " ", a.Source))
	}
	for _, w := range contents.Cluster.Workloads {
		got = append(got, fmt.Sprint(w.Object, " ", w.Resource, " ", w.User, " ", w.Source))
	}
	for _, s := range contents.Cluster.TokenSecrets {
		got = append(got, fmt.Sprint(s.Object, " ", s.User, " ", s.Source))
	}
	want := []string{
		"is_user(system:serviceaccount:m:a) template:101",
		"ServiceAccount m/a system:serviceaccount:m:a template:101",
		"Pod default/p pods system:serviceaccount:default:default template:103",
		"CronJob m/c cronjobs.batch system:serviceaccount:m:a template:105",
		"Secret m/t system:serviceaccount:m:a template:112",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if len(contents.Facts) != 1 {
		t.Errorf("only the account is a fact; got %v", contents.Facts)
	}
}
