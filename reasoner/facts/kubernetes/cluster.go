package kubernetes

import (
	"github.com/proviso/proviso/reasoner/facts"
)

// Cluster is what manifests say besides their facts: the objects that the facts came from, and those that access
// acts on. None of it decides a request, so none of it is listed as a fact or counts as an edit.
type Cluster struct {
	// Accounts are the service accounts that are declared. Every namespace also has one named default.
	Accounts        []Account
	Workloads       []Workload
	TokenSecrets    []TokenSecret
	Bindings        []Binding
	CustomResources []CustomResource
	// Selectors holds, for each aggregated role of the workspace, its label selectors.
	Selectors map[string][]string
	// StandIns are the external roles that no manifest names. Each stands for access of unknown extent, such as
	// manager[addon=true] for the ClusterRoles outside the workspace that the role manager selects.
	StandIns []string
}

// Object is an object of a cluster, and where it is written.
type Object struct {
	Kind      string       `json:"kind"`
	Namespace string       `json:"namespace,omitempty"`
	Name      string       `json:"name"`
	Source    facts.Source `json:"source"`
}

// String returns "KIND NAME" or "KIND NAMESPACE/NAME".
func (o Object) String() string {
	return o.Kind + " " + identity{namespace: o.Namespace, name: o.Name}.qualified()
}

// Account is a service account.
type Account struct {
	Object
	User string // system:serviceaccount:NAMESPACE:NAME
}

// Workload is a pod, or an object that makes pods.
type Workload struct {
	Object
	// Resource is the resource of its kind, such as deployments.apps.
	Resource string
	// User is the service account that its pods run as.
	User string
}

// TokenSecret is a secret in which Kubernetes keeps a token of a service account.
type TokenSecret struct {
	Object
	User string
}

// Binding is a RoleBinding or a ClusterRoleBinding, or another tool's object that stands for one.
type Binding struct {
	Object
	// Role is the role that it refers to, spelled as in facts, and RoleSource is the place of that reference.
	Role       string
	RoleSource facts.Source
	// Holders has a fact for each subject, which says that it holds the role.
	Holders []facts.Fact
}

// WorkloadsByUser returns, for each service account, the workloads that run as it, each once.
func (c *Cluster) WorkloadsByUser() map[string][]Workload {
	byUser := map[string][]Workload{}
	seen := map[[2]string]bool{}
	for _, w := range c.Workloads {
		key := [2]string{w.User, w.String()}
		if !seen[key] {
			seen[key] = true
			byUser[w.User] = append(byUser[w.User], w)
		}
	}
	return byUser
}
