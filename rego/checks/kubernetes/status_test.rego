package proviso.checks.kubernetes.status_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.status

test_flags_pod if {
	count(status.matches) > 0 with input as fixture.grant("patch", "pods", "", "status")
}

test_flags_service if {
	count(status.matches) > 0 with input as fixture.grant("update", "services", "", "status")
}

test_passes_other_status if {
	count(status.matches) == 0 with input as fixture.grant("update", "deployments", "apps", "status")
}
