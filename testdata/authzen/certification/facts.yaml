users:
  alice: {roles: [author]}
  bob: {roles: [admin]}
roles:
  reader: {permissions: {"record/*": [read]}}
  author: {inherits: [reader]}
  admin: {inherits: [reader]}
objects:
  record/record-1: {actions: [read, write, delete], attributes: {status: active}}
  record/record-2: {actions: [read, write, delete], attributes: {status: archived}}
