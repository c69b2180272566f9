roles:
  employee:
    permissions: {wiki: [read], expenses: [submit]}

  accountant:
    inherits: [employee]
    permissions: {ledger: [read], invoices: [read]}
  payables-clerk:
    inherits: [accountant]
    permissions: {invoices: [create], vendors: [edit]}
  payment-approver:
    inherits: [accountant]
    permissions: {invoices: [approve]}
  controller:
    inherits: [payment-approver]
    permissions: {ledger: [close], payroll: [read]}

  hr-partner:
    inherits: [employee]
    permissions: {personnel: [read]}
  payroll-admin:
    inherits: [hr-partner]
    permissions: {payroll: [read, run]}

  developer:
    inherits: [employee]
    permissions: {code: [read, write], staging: [deploy]}
  support-agent:
    inherits: [employee]
    permissions: {tickets: [read, answer], customers: [read]}
  on-call:
    inherits: [developer]
    permissions: {"logs/*": [read], production: [restart]}
    forbidden: {logs/audit: [read]}
  platform-admin:
    inherits: [on-call]
    permissions: {production: [deploy], secrets: [read, rotate]}

  auditor:
    inherits: [accountant]
    permissions: {logs/audit: [read]}

objects:
  invoices: {damage: {create: 8, approve: 15}}
  payroll: {damage: {read: 6, run: 25}}
  production: {damage: {deploy: 20, restart: 5}}
  secrets: {damage: {read: 40, rotate: 20}}
  ledger: {damage: {read: 2, close: 10}}
  customers: {damage: {read: 6}}
  logs/audit: {damage: {read: 3}}
  personnel: {damage: {read: 5}}
  vendors: {damage: {edit: 8}}
  code: {damage: {read: 2, write: 4}}
  staging: {damage: {deploy: 2}}
  tickets: {damage: {read: 2, answer: 2}}

constraints:
  - {id: pay-cycle, exclusive_permissions: {invoices: [create, approve]}}

expect:
  - {action: run, object: payroll, only: [hana]}
