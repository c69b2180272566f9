package proviso.checks.kubernetes.node_proxy_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.node_proxy

test_flags_get if {
	count(node_proxy.matches) > 0 with input as fixture.grant("get", "nodes", "", "proxy")
}

test_passes_metrics if {
	count(node_proxy.matches) == 0 with input as fixture.grant("get", "nodes", "", "metrics")
}

test_passes_nodes_alone if {
	count(node_proxy.matches) == 0 with input as fixture.grant("get", "nodes", "", "")
}
