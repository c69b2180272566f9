package proviso.checks.kubernetes.impersonate_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.impersonate

test_flags_group if {
	count(impersonate.matches) > 0 with input as fixture.named("impersonate", "groups", "", "")
}

test_passes_get if {
	count(impersonate.matches) == 0 with input as fixture.grant("get", "serviceaccounts", "", "")
}

test_flags_constrained if {
	count(impersonate.matches) > 0
		with input as fixture.grant("impersonate:user-info", "users", "authentication.k8s.io", "")
}
