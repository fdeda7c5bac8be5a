{{- if .Values.rbac.userRoles }}
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ include "inlay.roleKind" . }}
metadata: {{- include "inlay.servedMetadata" (list . "viewer") | nindent 2 }}
    {{- if not .Values.watchNamespace }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
    {{- end }}
rules:
- {apiGroups: [inlay.dev], resources: [dataflowapps, targetboards], verbs: [get, list, watch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ include "inlay.roleKind" . }}
metadata: {{- include "inlay.servedMetadata" (list . "editor") | nindent 2 }}
    {{- if not .Values.watchNamespace }}
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
    {{- end }}
rules:
- apiGroups: [inlay.dev]
  resources: [dataflowapps, targetboards]
  verbs: [get, list, watch, create, update, patch, delete, deletecollection]
{{- end }}
