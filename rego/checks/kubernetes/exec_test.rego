package proviso.checks.kubernetes.exec_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.exec

test_flags_get if {
	count(exec.matches) > 0 with input as fixture.grant("get", "pods", "", "exec")
}

test_flags_exec_of_any_resource if {
	count(exec.matches) > 0 with input as fixture.grant("create", "*", "*", "exec")
}

test_passes_pods_alone if {
	count(exec.matches) == 0 with input as fixture.grant("*", "pods", "", "")
}

test_passes_literal_star if {
	count(exec.matches) == 0 with input as fixture.grant("create", "pods", "", "*")
}
