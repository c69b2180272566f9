users:
  amir: {roles: [controller]}
  bea: {roles: [payables-clerk]}
  carl: {roles: [payment-approver]}
  dina: {roles: [auditor]}
  hana: {roles: [payroll-admin]}
  ivan: {roles: [hr-partner]}
  kim: {roles: [platform-admin]}
  lena: {roles: [on-call]}
  omar: {roles: [on-call, release-manager]}

groups:
  engineering: {members: [kim, lena, omar, pia, raj], roles: [developer]}
  support: {members: [sam, tess], roles: [support-agent]}
