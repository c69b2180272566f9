package proviso.checks.kubernetes.workloads_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.workloads

test_flags_create_job if {
	count(workloads.matches) > 0 with input as fixture.grant("create", "jobs", "batch", "")
}

test_flags_patch_named_deployment if {
	count(workloads.matches) > 0 with input as fixture.named("patch", "deployments", "apps", "")
}

test_passes_scale if {
	count(workloads.matches) == 0 with input as fixture.grant("update", "deployments", "apps", "scale")
}

test_passes_create_by_name if {
	count(workloads.matches) == 0 with input as fixture.named("create", "pods", "", "")
}
