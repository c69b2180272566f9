package proviso.checks.kubernetes.powerful_role_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.powerful_role

test_flags_edit if {
	count(powerful_role.matches) > 0 with input as fixture.external("edit")
}

test_passes_view if {
	count(powerful_role.matches) == 0 with input as fixture.external("view")
}

test_flags_default_role if {
	count(powerful_role.matches) > 0 with input as fixture.built_in("admin")
}

test_passes_other_default_role if {
	count(powerful_role.matches) == 0 with input as fixture.built_in("view")
}
