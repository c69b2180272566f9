package kubernetes

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

const kindOperator = "ClusterServiceVersion"

// operator is one version of an operator, with the objects that the Operator Lifecycle Manager makes to install it.
type operator struct {
	Object
	packageName string
	version     []int
	permissions []operatorRole
	workloads   []Workload
}

// operatorRole is a role that one service account is bound to.
type operatorRole struct {
	role    *role
	account string
}

// versionedName splits kiln.v1.2.0 into the package and its version.
var versionedName = regexp.MustCompile(`^(.+?)[.-]v?(\d+\.\d.*)$`)

func (r *reader) operator(top mapping, at facts.Source) {
	op := operator{Object: r.namespaced(kindOperator, top, at)}
	// Bundles leave the namespace to whoever installs them, and say so with this word.
	if strings.EqualFold(op.Namespace, "placeholder") {
		op.Namespace = r.defaultNamespace
	}
	op.packageName = op.Name
	version := top.below("spec").peek("version")
	if parts := versionedName.FindStringSubmatch(op.Name); parts != nil {
		op.packageName = parts[1]
		version = cmp.Or(version, parts[2])
	}
	op.version = releaseNumbers(version)

	install := top.below("spec", "install", "spec")
	r.operatorPermissions(&op, install, "clusterPermissions", "")
	if r.needsAllNamespaces(top.below("spec")) {
		r.operatorPermissions(&op, install, "permissions", "")
	} else {
		r.operatorPermissions(&op, install, "permissions", op.Namespace)
	}
	for _, n := range r.list(install, "deployments") {
		m := mappingOf(n)
		deployment := Object{"Deployment", op.Namespace, m.peek("name"), r.at(n)}
		op.workloads = appendWorkload(op.workloads, deployment, workloadKinds[groupKind{"apps", "Deployment"}], m)
	}
	r.operators = append(r.operators, op)
}

// needsAllNamespaces reports whether an operator can only be installed to watch every namespace.
// Its permissions are then copied to a ClusterRole.
func (r *reader) needsAllNamespaces(spec mapping) bool {
	var supported []string
	for _, n := range r.list(spec, "installModes") {
		mode := mappingOf(n)
		if mode.peek("supported") == "true" {
			supported = append(supported, mode.peek("type"))
		}
	}
	return slices.Equal(supported, []string{"AllNamespaces"})
}

func (r *reader) operatorPermissions(op *operator, install mapping, key, namespace string) {
	for _, n := range r.list(install, key) {
		m := r.lenient(n, "an entry of "+key, "serviceAccountName", "rules")
		account := r.text(m, "serviceAccountName")
		if account == "" {
			r.fail(r.at(n), "serviceAccountName is missing; add it")
			continue
		}
		o := object{identity: identity{kindClusterRole, namespace, account}, at: r.at(n)}
		if namespace != "" {
			o.kind = kindRole
		}
		op.permissions = append(op.permissions, operatorRole{r.newRole(o, m), account})
	}
}

// releaseNumbers returns numbers that order versions. A pre-release comes before its release.
func releaseNumbers(version string) []int {
	version, _, _ = strings.Cut(version, "+")
	release, early, isEarly := strings.Cut(version, "-")
	numbers := digitRuns(release)
	if isEarly {
		return slices.Concat(numbers, []int{0}, digitRuns(early))
	}
	return append(numbers, 1)
}

func digitRuns(text string) (numbers []int) {
	for run := range strings.FieldsFuncSeq(text, func(c rune) bool { return c < '0' || c > '9' }) {
		n, _ := strconv.Atoi(run) // A number that is too long becomes the greatest.
		numbers = append(numbers, n)
	}
	return numbers
}

// bindOperators installs the newest version of each operator. Its roles are named olm:PACKAGE:ACCOUNT, so that a new
// version changes only what it changes. Older versions are kept as roles that nobody holds: bound too, they would
// hide a permission that the newest regains.
func (l *linker) bindOperators() {
	newest := map[string][]int{}
	for _, op := range l.operators {
		if slices.Compare(op.version, newest[op.packageName]) > 0 {
			newest[op.packageName] = op.version
		}
	}
	for _, op := range l.operators {
		if !slices.Equal(op.version, newest[op.packageName]) {
			for _, p := range op.permissions {
				p.role.rules = nil // What is released cannot be mended, so it gets no warnings.
				l.addOperatorRole(op.Name, p)
			}
			continue
		}
		l.cluster.Workloads = append(l.cluster.Workloads, op.workloads...)
		for _, p := range op.permissions {
			l.addOperatorRole(op.packageName, p)
			l.declareAccount(op.Namespace, p.account, p.role.at)
			holder := facts.Fact{Kind: facts.Holds, Subject: accountUser(op.Namespace, p.account), Source: p.role.at}
			b := newBinding(op.Object, word{p.role.name, p.role.at}, p.role.namespace, []facts.Fact{holder})
			l.cluster.Bindings = append(l.cluster.Bindings, b)
		}
	}
}

func (l *linker) addOperatorRole(owner string, p operatorRole) {
	p.role.name = identity{namespace: p.role.namespace, name: "olm:" + owner + ":" + p.account}.qualified()
	for i := range p.role.grants {
		p.role.grants[i].Subject = p.role.name
	}
	l.roles = append(l.roles, p.role)
}
