package proviso.checks.kubernetes.wildcard_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.wildcard

test_flags_verb if {
	count(wildcard.matches) > 0 with input as fixture.grant("*", "pods", "", "")
}

test_flags_group if {
	count(wildcard.matches) > 0 with input as fixture.grant("get", "pods", "*", "")
}

test_passes_plain_grant if {
	count(wildcard.matches) == 0 with input as fixture.grant("get", "pods", "", "")
}

test_passes_url if {
	count(wildcard.matches) == 0 with input as fixture.url("/apis/*")
}

test_only_everything_is_total if {
	everything := wildcard.matches with input as fixture.grant("*", "*", "*", "")
	{match.total | some match in everything} == {true}
	core := wildcard.matches with input as fixture.grant("*", "*", "", "")
	{match.total | some match in core} == {false}
}
