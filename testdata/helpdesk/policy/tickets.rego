# A help desk, written for stock OPA. Nothing in it knows of Proviso.
package helpdesk

default allow := false

# Staff act within their own team, as far as one of their roles goes.
allow if {
	input.user.team == input.ticket.team
	some role in input.user.roles
	input.action in data.roles[role].permissions
	not frozen
}

# Whoever opened a ticket may follow it.
allow if {
	input.action in {"read", "comment"}
	input.ticket.reporter == input.user.name
}

# The reporter may also reopen it, for a week.
allow if {
	input.action == "reopen"
	input.ticket.reporter == input.user.name
	time.now_ns() < time.add_date(time.parse_rfc3339_ns(input.ticket.closed_at), 0, 0, 7)
}

# The engineer on call may escalate any urgent ticket. The pager pushes data.on_call to OPA.
allow if {
	input.action == "escalate"
	input.ticket.priority == "urgent"
	input.user.name in data.on_call
}

frozen if {
	input.ticket.legal_hold
	input.action != "read"
}
