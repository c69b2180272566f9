package proviso.checks.kubernetes.webhooks_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.webhooks

test_flags_patch if {
	grant := fixture.named("patch", "validatingwebhookconfigurations", "admissionregistration.k8s.io", "")
	count(webhooks.matches) > 0 with input as grant
}

test_passes_get if {
	grant := fixture.grant("get", "mutatingwebhookconfigurations", "admissionregistration.k8s.io", "")
	count(webhooks.matches) == 0 with input as grant
}
