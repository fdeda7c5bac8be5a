{{- if and .Values.webhook.enabled .Values.webhook.certManager.enabled }}
{{- $name := include "inlay.name" . }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
spec:
  secretName: {{ $name }}-certificate
  dnsNames: [{{ $name }}-webhook.{{ .Release.Namespace }}.svc]
  issuerRef: {{ .Values.webhook.certManager.issuerRef | default (dict "name" (printf "%s-webhook" $name)) | toJson }}
{{- if not .Values.webhook.certManager.issuerRef }}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
spec:
  selfSigned: {}
{{- end }}
{{- end }}
