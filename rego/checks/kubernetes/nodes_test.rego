package proviso.checks.kubernetes.nodes_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.nodes

test_flags_node if {
	count(nodes.matches) > 0 with input as fixture.grant("patch", "nodes", "", "")
}

test_flags_status if {
	count(nodes.matches) > 0 with input as fixture.grant("update", "nodes", "", "status")
}

test_passes_reading if {
	count(nodes.matches) == 0 with input as fixture.grant("get", "nodes", "", "status")
}
