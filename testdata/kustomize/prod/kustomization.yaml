namespace: shop
namePrefix: prod-
resources: [../base]
patches:
  - target: {kind: ClusterRole, name: till}
    patch: |-
      - op: add
        path: /rules/-
        value: {apiGroups: [""], resources: [secrets], verbs: [get]}
