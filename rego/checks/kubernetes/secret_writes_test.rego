package proviso.checks.kubernetes.secret_writes_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.secret_writes

test_flags_create if {
	count(secret_writes.matches) > 0 with input as fixture.grant("create", "secrets", "", "")
}

test_passes_named if {
	count(secret_writes.matches) == 0 with input as fixture.named("update", "secrets", "", "")
}
