# The stem of every object's name. The default is the release's name, with -inlay added unless it holds that word.
fullnameOverride: ""

image:
  repository: ghcr.io/inlay-dsp/inlay
  # The default is the chart's appVersion.
  tag: ""
  # If set, it is used in place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One replica leads. All of them answer the webhook.
replicas: 1
# debug, info or error.
logLevel: info
# More flags for inlay controller.
extraArgs: []

# The one namespace to serve, with a Role there in place of a ClusterRole. Empty serves all.
watchNamespace: ""
# A label selector (matchLabels, matchExpressions) for the apps of this controller. Boards follow their apps.
selector: {}

# A run of the engine is a child process in the controller's container.
engine:
  # How many run at once.
  workers: 2
  # The limits of each.
  memory: 1Gi
  timeout: 5m

crds:
  # Turn this off in every release of a cluster but one.
  install: true
  # Leave the CRDs, and so every app and board, in place on uninstall.
  keep: true

rbac:
  # Create viewer and editor roles. Unless watchNamespace is set, they add to the built-in view, edit and admin.
  userRoles: true

webhook:
  enabled: true
  # Ignore lets writes through while the controller is down. The reconciler validates them all the same.
  failurePolicy: Fail
  certManager:
    # Without cert-manager, the controller makes and renews its own certificate.
    enabled: false
    # The default is a self-signed Issuer that the chart creates.
    issuerRef: {}

metrics:
  enabled: true
  serviceMonitor:
    # Needs the Prometheus operator.
    enabled: false
    labels: {}

# The memory limit must be at least engine.workers times engine.memory, plus 768Mi.
resources:
  requests: {cpu: 100m, memory: 256Mi}
  limits: {memory: 3Gi}

# Set runAsUser and runAsGroup to null where the platform assigns them.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
