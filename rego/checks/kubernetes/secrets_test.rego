package proviso.checks.kubernetes.secrets_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.secrets

test_flags_list if {
	count(secrets.matches) > 0 with input as fixture.grant("list", "secrets", "", "")
}

test_flags_any_resource if {
	count(secrets.matches) > 0 with input as fixture.grant("get", "*", "", "")
}

test_passes_named_secret if {
	count(secrets.matches) == 0 with input as fixture.named("get", "secrets", "", "")
}

test_passes_other_group if {
	count(secrets.matches) == 0 with input as fixture.grant("get", "secrets", "example.org", "")
}

test_passes_write_only if {
	count(secrets.matches) == 0 with input as fixture.grant("create", "secrets", "", "")
}
