package proviso.checks.kubernetes.certificates_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.certificates

test_flags_approval if {
	grant := fixture.grant("update", "certificatesigningrequests", "certificates.k8s.io", "approval")
	count(certificates.matches) > 0 with input as grant
}

test_passes_request if {
	grant := fixture.grant("create", "certificatesigningrequests", "certificates.k8s.io", "")
	count(certificates.matches) == 0 with input as grant
}
