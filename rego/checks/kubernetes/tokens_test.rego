package proviso.checks.kubernetes.tokens_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.tokens

test_flags_named_account if {
	count(tokens.matches) > 0 with input as fixture.named("create", "serviceaccounts", "", "token")
}

test_passes_create_account if {
	count(tokens.matches) == 0 with input as fixture.grant("create", "serviceaccounts", "", "")
}
