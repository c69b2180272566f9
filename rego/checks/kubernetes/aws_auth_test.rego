package proviso.checks.kubernetes.aws_auth_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.aws_auth

test_flags_any_config_map if {
	count(aws_auth.matches) > 0 with input as fixture.grant("patch", "configmaps", "", "")
}

test_flags_its_name if {
	count(aws_auth.matches) > 0 with input as fixture.called("update", "configmaps", "", "aws-auth")
}

test_passes_another_name if {
	count(aws_auth.matches) == 0 with input as fixture.called("update", "configmaps", "", "leader")
}
