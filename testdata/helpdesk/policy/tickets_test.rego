package helpdesk_test

import data.helpdesk

agent := {"name": "ines", "team": "billing", "roles": ["agent"]}

test_an_agent_closes_a_ticket_of_the_team if {
	helpdesk.allow with input as {"user": agent, "action": "close", "ticket": {"team": "billing"}}
}

test_a_legal_hold_stops_that if {
	not helpdesk.allow with input as {"user": agent, "action": "close", "ticket": {"team": "billing", "legal_hold": true}}
}
