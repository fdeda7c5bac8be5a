# The controller fills this Secret in. It exists beforehand so that the controller needs no right to create Secrets.
apiVersion: v1
kind: Secret
metadata: {name: inlay-webhook, namespace: inlay-system}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: inlay-webhook, namespace: inlay-system}
rules:
- {apiGroups: [""], resources: [secrets], resourceNames: [inlay-webhook], verbs: [get, update]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: inlay-webhook, namespace: inlay-system}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: inlay-webhook}
subjects:
- {kind: ServiceAccount, name: inlay-controller, namespace: inlay-system}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: inlay-webhook}
rules:
- apiGroups: [admissionregistration.k8s.io]
  resources: [validatingwebhookconfigurations]
  resourceNames: [inlay]
  verbs: [get, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: inlay-webhook}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: inlay-webhook}
subjects:
- {kind: ServiceAccount, name: inlay-controller, namespace: inlay-system}
