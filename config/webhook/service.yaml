apiVersion: v1
kind: Service
metadata: {name: inlay-webhook, namespace: inlay-system}
spec:
  selector: {app.kubernetes.io/name: inlay, app.kubernetes.io/instance: inlay}
  ports:
  - {name: webhook, port: 443, targetPort: webhook}
