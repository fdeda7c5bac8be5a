{{- if .Values.metrics.enabled }}
apiVersion: v1
kind: Service
metadata: {{- include "inlay.metadata" (list . "metrics") | nindent 2 }}
spec:
  selector: {{- include "inlay.podLabels" . | nindent 4 }}
  ports:
  - {name: metrics, port: 8080, targetPort: metrics}
{{- if .Values.metrics.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "inlay.metadata" (list . "metrics") | nindent 2 }}
    {{- with .Values.metrics.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels: {{- include "inlay.podLabels" . | nindent 6 }}
  endpoints:
  # The namespace label of Inlay's metrics is the app's, not the controller's.
  - {port: metrics, honorLabels: true}
{{- end }}
{{- end }}
