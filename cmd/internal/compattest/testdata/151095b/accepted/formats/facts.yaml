x-reading: &reading {records: [read]}
users:
  lisa:
    roles: [manager, auditor]
    permissions: {reports: [read]}
    forbidden: {payroll: ["*"]}
    attributes: {department: it, level: 3}
  "007": {roles: [break-glass], roles_in: {paris: [clerk]}}
groups:
  staff: {members: [tom, "group:interns"], roles: [clerk]}
roles:
  clerk: {permissions: *reading, sensitivity: 2}
  manager:
    inherits: [clerk]
    permissions: {loans: [approve], "files/*": [read]}
    forbidden: {payroll: [modify]}
    ratings: {leak: [0, 1, 2, 1, 0], misread: [0, 0, 3, 1, 0], miswrite: [1, 1, 2, 0, 0]}
objects:
  loans: {actions: [approve, borrow], attributes: {owner: lending}, damage: {approve: 20}}
constraints:
  - {id: maker-checker, exclusive_roles: [auditor, manager], at_most: 1}
  - {id: one-hat, exclusive_roles: [auditor, clerk], when: active}
  - {id: loan-cycle, exclusive_permissions: {loans: [approve], records: [modify]}}
expect:
  - {user: lisa, action: read, object: reports, decision: permit}
  - {action: approve, object: loans, only: [lisa]}
