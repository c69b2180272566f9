package proviso.checks.kubernetes.admission_policies_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.admission_policies

group := "admissionregistration.k8s.io"

test_flags_mutating if {
	count(admission_policies.matches) > 0 with input as fixture.grant("create", "mutatingadmissionpolicies", group, "")
}

test_flags_unbinding if {
	count(admission_policies.matches) > 0
		with input as fixture.grant("delete", "validatingadmissionpolicybindings", group, "")
}

test_passes_reading if {
	count(admission_policies.matches) == 0 with input as fixture.grant("list", "mutatingadmissionpolicies", group, "")
}
