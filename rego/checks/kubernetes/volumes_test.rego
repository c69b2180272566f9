package proviso.checks.kubernetes.volumes_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.volumes

test_flags_create if {
	count(volumes.matches) > 0 with input as fixture.grant("create", "persistentvolumes", "", "")
}

test_passes_claim if {
	count(volumes.matches) == 0 with input as fixture.grant("create", "persistentvolumeclaims", "", "")
}

test_flags_patch if {
	count(volumes.matches) > 0 with input as fixture.grant("patch", "persistentvolumes", "", "")
}
