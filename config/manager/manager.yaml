apiVersion: v1
kind: Namespace
metadata:
  name: inlay-system
  labels: {pod-security.kubernetes.io/enforce: restricted}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: inlay-controller, namespace: inlay-system}
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: inlay, app.kubernetes.io/instance: inlay}
  template:
    metadata:
      labels: {app.kubernetes.io/name: inlay, app.kubernetes.io/instance: inlay}
    spec:
      serviceAccountName: inlay-controller
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
      - name: controller
        image: ghcr.io/inlay-dsp/inlay:v0.1.0-dev
        imagePullPolicy: IfNotPresent
        args:
        - controller
        - --leader-elect
        - --leader-election-id=inlay-controller
        - --log-level=info
        - --engine-workers=2
        - --engine-memory=1Gi
        - --engine-timeout=5m
        - --health-probe-bind-address=:8081
        - --metrics-bind-address=:8080
        - --webhook-bind-address=:9443
        - --webhook-secret=inlay-webhook
        - --webhook-service=inlay-webhook
        - --webhook-configuration=inlay
        env:
        - name: POD_NAMESPACE
          valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
        ports:
        - {name: health, containerPort: 8081}
        - {name: metrics, containerPort: 8080}
        - {name: webhook, containerPort: 9443}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          timeoutSeconds: 5
          failureThreshold: 6
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          timeoutSeconds: 5
          periodSeconds: 5
        resources:
          requests: {cpu: 100m, memory: 256Mi}
          limits: {memory: 3Gi}
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
        terminationMessagePolicy: FallbackToLogsOnError
        volumeMounts:
        - {name: tmp, mountPath: /tmp}
      volumes:
      - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata: {name: inlay-metrics, namespace: inlay-system}
spec:
  selector: {app.kubernetes.io/name: inlay, app.kubernetes.io/instance: inlay}
  ports:
  - {name: metrics, port: 8080, targetPort: metrics}
