package proviso.checks.kubernetes.bind_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.bind

test_flags_cluster_role if {
	count(bind.matches) > 0 with input as fixture.grant("bind", "clusterroles", "rbac.authorization.k8s.io", "")
}

test_passes_create_binding if {
	count(bind.matches) == 0 with input as fixture.grant("create", "rolebindings", "rbac.authorization.k8s.io", "")
}
