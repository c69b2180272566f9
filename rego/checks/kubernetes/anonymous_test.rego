package proviso.checks.kubernetes.anonymous_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.anonymous

test_flags_resource if {
	count(anonymous.matches) > 0 with input as fixture.grant("get", "pods", "", "")
}

test_flags_metrics if {
	count(anonymous.matches) > 0 with input as fixture.url("/metrics")
}

test_flags_unknown_role if {
	count(anonymous.matches) > 0 with input as fixture.external("view")
}

test_passes_health if {
	count(anonymous.matches) == 0 with input as fixture.url("/healthz")
}
