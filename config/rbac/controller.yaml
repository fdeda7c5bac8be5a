apiVersion: v1
kind: ServiceAccount
metadata: {name: inlay-controller, namespace: inlay-system}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: inlay-controller}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: inlay-controller}
subjects:
- {kind: ServiceAccount, name: inlay-controller, namespace: inlay-system}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: inlay-leader-election, namespace: inlay-system}
rules:
- {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create]}
- {apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [inlay-controller], verbs: [get, update]}
- {apiGroups: [""], resources: [events], verbs: [create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: inlay-leader-election, namespace: inlay-system}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: inlay-leader-election}
subjects:
- {kind: ServiceAccount, name: inlay-controller, namespace: inlay-system}
