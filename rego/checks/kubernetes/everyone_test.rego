package proviso.checks.kubernetes.everyone_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.everyone

test_flags_writing if {
	count(everyone.matches) > 0 with input as fixture.grant("delete", "pods", "", "")
}

test_flags_unknown_role if {
	count(everyone.matches) > 0 with input as fixture.external("x")
}

test_passes_reading if {
	count(everyone.matches) == 0 with input as fixture.grant("get", "configmaps", "", "")
}

test_passes_self_review if {
	count(everyone.matches) == 0
		with input as fixture.grant("create", "selfsubjectreviews", "authentication.k8s.io", "")
}
