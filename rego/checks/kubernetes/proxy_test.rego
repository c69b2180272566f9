package proviso.checks.kubernetes.proxy_test

import data.proviso.checks.grants_test as fixture
import data.proviso.checks.kubernetes.proxy

test_flags_port_forward if {
	count(proxy.matches) > 0 with input as fixture.grant("create", "pods", "", "portforward")
}

test_flags_service if {
	count(proxy.matches) > 0 with input as fixture.grant("get", "services", "", "proxy")
}

test_passes_named if {
	count(proxy.matches) == 0 with input as fixture.named("get", "services", "", "proxy")
}
