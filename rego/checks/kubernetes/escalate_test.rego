package proviso.checks.kubernetes.escalate_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.escalate

test_flags_any_verb if {
	count(escalate.matches) > 0 with input as fixture.grant("*", "roles", "rbac.authorization.k8s.io", "")
}

test_passes_update if {
	count(escalate.matches) == 0 with input as fixture.grant("update", "roles", "rbac.authorization.k8s.io", "")
}
