{{- if .Values.webhook.enabled }}
{{- $name := include "inlay.name" . }}
apiVersion: v1
kind: Service
metadata: {{- include "inlay.metadata" (list . "webhook") | nindent 2 }}
spec:
  selector: {{- include "inlay.podLabels" . | nindent 4 }}
  ports:
  - {name: webhook, port: 443, targetPort: webhook}
---
{{- /* The caBundle is left to the controller or cert-manager, so that no render differs from the last. */}}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: {{ include "inlay.globalName" . }}
  labels: {{- include "inlay.labels" . | nindent 4 }}
  {{- if .Values.webhook.certManager.enabled }}
  annotations:
    cert-manager.io/inject-ca-from: {{ .Release.Namespace }}/{{ $name }}-webhook
  {{- end }}
webhooks:
{{- range $hook := (.Files.Get "generated/webhook.yaml" | fromYaml).webhooks }}
{{- $_ := set $hook.clientConfig.service "name" (printf "%s-webhook" $name) }}
{{- $_ := set $hook.clientConfig.service "namespace" $.Release.Namespace }}
{{- $_ := set $hook "failurePolicy" $.Values.webhook.failurePolicy }}
{{- with $.Values.watchNamespace }}
{{- $_ := set $hook "namespaceSelector" (dict "matchLabels" (dict "kubernetes.io/metadata.name" .)) }}
{{- end }}
{{- if and $.Values.selector (has "dataflowapps" (first $hook.rules).resources) }}
{{- $_ := set $hook "objectSelector" $.Values.selector }}
{{- end }}
{{ toYaml (list $hook) }}
{{- end }}
{{- end }}
