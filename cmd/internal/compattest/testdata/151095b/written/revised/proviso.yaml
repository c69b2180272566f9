rbac: true
sources: [.]
exclude: [drafts]
default_namespace: web
require_active_roles: false
on_permit: [record]
on_deny: [record, alert]
mutex:
  window: 4
  sensitivity_threshold: 2.5
  risk_threshold: 0.6
  slope: 2
  weights: {leak: 0.5, misread: 0.25, miswrite: 0.25}
silence:
  - {rule: undefined-name, role: break-glass, reason: defined by the identity provider}
  - {rule: redundant-assignment, user: nobody, namespace: paris, reason: has every key}
