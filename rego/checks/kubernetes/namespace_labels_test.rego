package proviso.checks.kubernetes.namespace_labels_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.namespace_labels

test_flags_patch if {
	count(namespace_labels.matches) > 0 with input as fixture.grant("patch", "namespaces", "", "")
}

test_passes_finalize if {
	count(namespace_labels.matches) == 0 with input as fixture.grant("update", "namespaces", "", "finalize")
}
