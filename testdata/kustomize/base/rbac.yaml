apiVersion: v1
kind: ServiceAccount
metadata: {name: till}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: till}
rules:
  - {apiGroups: [""], resources: [configmaps], verbs: [get]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: till}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: till}
subjects:
  - {kind: ServiceAccount, name: till}
