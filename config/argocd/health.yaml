# A patch for Argo CD's own ConfigMap, which teaches it the health of apps and boards.
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
  namespace: argocd
data:
  resource.customizations: |
    "inlay.dev/*":
      health.lua: |
        local status = obj.status or {}
        if status.observedGeneration ~= obj.metadata.generation then
          return {status = "Progressing", message = "Waiting for the controller"}
        end
        local conditions = {}
        for _, condition in ipairs(status.conditions or {}) do
          conditions[condition.type] = condition
        end
        local ready, stalled = conditions.Ready or {}, conditions.Stalled or {}
        if stalled.status == "True" then
          return {status = "Degraded", message = stalled.message}
        elseif ready.status == "True" then
          return {status = "Healthy", message = ready.message}
        elseif ready.reason == "Suspended" then
          return {status = "Suspended", message = ready.message}
        end
        return {status = "Progressing", message = ready.message}
