{{- $name := include "inlay.name" . }}
{{- $certManager := and .Values.webhook.enabled .Values.webhook.certManager.enabled }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "inlay.metadata" (list . "controller") | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "inlay.podLabels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "inlay.podLabels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ $name }}-controller
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with get $.Values $field }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      containers:
      - name: controller
        image: {{ include "inlay.image" . | quote }}
        imagePullPolicy: {{ .Values.image.pullPolicy }}
        args:
        - controller
        - --leader-elect
        - --leader-election-id={{ $name }}-controller
        - --log-level={{ .Values.logLevel }}
        - --engine-workers={{ .Values.engine.workers }}
        - --engine-memory={{ .Values.engine.memory }}
        - --engine-timeout={{ .Values.engine.timeout }}
        - --health-probe-bind-address=:8081
        - --metrics-bind-address={{ ternary ":8080" "0" .Values.metrics.enabled }}
        - --webhook-bind-address={{ ternary ":9443" "0" .Values.webhook.enabled }}
        {{- if $certManager }}
        - --webhook-cert-dir=/certificate
        {{- else if .Values.webhook.enabled }}
        - --webhook-secret={{ $name }}-webhook
        - --webhook-service={{ $name }}-webhook
        - --webhook-configuration={{ include "inlay.globalName" . }}
        {{- end }}
        {{- with .Values.watchNamespace }}
        - --namespace={{ . }}
        {{- end }}
        {{- with include "inlay.selector" . }}
        - {{ printf "--selector=%s" . | quote }}
        {{- end }}
        {{- range .Values.extraArgs }}
        - {{ quote . }}
        {{- end }}
        env:
        - name: POD_NAMESPACE
          valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
        ports:
        - {name: health, containerPort: 8081}
        {{- if .Values.metrics.enabled }}
        - {name: metrics, containerPort: 8080}
        {{- end }}
        {{- if .Values.webhook.enabled }}
        - {name: webhook, containerPort: 9443}
        {{- end }}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          timeoutSeconds: 5
          failureThreshold: 6
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          timeoutSeconds: 5
          periodSeconds: 5
        resources: {{- toYaml .Values.resources | nindent 10 }}
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
        terminationMessagePolicy: FallbackToLogsOnError
        volumeMounts:
        - {name: tmp, mountPath: /tmp}
        {{- if $certManager }}
        - {name: certificate, mountPath: /certificate, readOnly: true}
        {{- end }}
      volumes:
      - {name: tmp, emptyDir: {}}
      {{- if $certManager }}
      - {name: certificate, secret: {secretName: {{ $name }}-certificate}}
      {{- end }}
{{- if gt (int .Values.replicas) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "inlay.metadata" (list . "controller") | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "inlay.podLabels" . | nindent 6 }}
{{- end }}
