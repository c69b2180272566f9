package facts

users.bob.roles contains "manager"

users.lisa.roles contains "admin"

users.tom.roles contains "clerk"

users.emma.roles contains "admin_assist"

users.bob.attributes.department := "lending"

users.lisa.attributes.department := "it"

users.tom.attributes.department := "lending"

roles.manager.permissions.loans contains "approve"

roles.manager.permissions.records contains "read"

roles.admin.permissions.records contains "modify"

roles.clerk.permissions.records contains "read"

roles.admin_assist.permissions.records contains "modify"

objects.records.actions := {"read", "modify"}

objects.loans.actions := {"approve"}

objects.contract.actions := {"approve"}
