{{- if and .Values.webhook.enabled (not .Values.webhook.certManager.enabled) }}
{{- $name := include "inlay.name" . }}
{{- $global := include "inlay.globalName" . }}
# The controller fills this Secret in. It exists beforehand so that the controller needs no right to create Secrets.
apiVersion: v1
kind: Secret
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
rules:
- {apiGroups: [""], resources: [secrets], resourceNames: [{{ $name }}-webhook], verbs: [get, update]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-webhook}
subjects:
- {{ include "inlay.subject" . }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $global }}-webhook
  labels: {{- include "inlay.labels" . | nindent 4 }}
rules:
- apiGroups: [admissionregistration.k8s.io]
  resources: [validatingwebhookconfigurations]
  resourceNames: [{{ $global }}]
  verbs: [get, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $global }}-webhook
  labels: {{- include "inlay.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $global }}-webhook}
subjects:
- {{ include "inlay.subject" . }}
{{- end }}
