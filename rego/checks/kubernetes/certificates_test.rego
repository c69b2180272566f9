package proviso.checks.kubernetes.certificates_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.certificates

test_flags_approval if {
	count(certificates.matches) > 0 with input as fixture.grant("update", "certificatesigningrequests", "certificates.k8s.io", "approval")
}

test_passes_request if {
	count(certificates.matches) == 0 with input as fixture.grant("create", "certificatesigningrequests", "certificates.k8s.io", "")
}
