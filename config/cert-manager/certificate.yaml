apiVersion: cert-manager.io/v1
kind: Certificate
metadata: {name: inlay-webhook, namespace: inlay-system}
spec:
  secretName: inlay-certificate
  dnsNames: [inlay-webhook.inlay-system.svc]
  issuerRef: {name: inlay-webhook}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata: {name: inlay-webhook, namespace: inlay-system}
spec:
  selfSigned: {}
