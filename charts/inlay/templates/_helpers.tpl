{{/* The stem of every name, short enough for the suffixes of Services. */}}
{{- define "inlay.name" -}}
{{- $name := ternary .Release.Name (printf "%s-inlay" .Release.Name) (contains "inlay" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 55 | trimSuffix "-" -}}
{{- end -}}

{{/* The stem of names outside the release's namespace, where releases of one name would otherwise clash. */}}
{{- define "inlay.globalName" -}}
{{- include "inlay.name" . }}{{ if ne .Release.Namespace "inlay-system" }}-{{ .Release.Namespace }}{{ end -}}
{{- end -}}

{{- define "inlay.podLabels" -}}
app.kubernetes.io/name: inlay
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "inlay.labels" -}}
{{ include "inlay.podLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | replace "+" "_" | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{/* The metadata of an object in the release's namespace, given (list $ SUFFIX). */}}
{{- define "inlay.metadata" -}}
{{- $ := first . -}}
name: {{ include "inlay.name" $ }}-{{ last . }}
namespace: {{ $.Release.Namespace | quote }}
labels: {{- include "inlay.labels" $ | nindent 2 }}
{{- end -}}

{{/* The metadata of a role or binding that holds in the served namespaces, given (list $ SUFFIX). */}}
{{- define "inlay.servedMetadata" -}}
{{- $ := first . -}}
name: {{ include "inlay.globalName" $ }}-{{ last . }}
{{- with $.Values.watchNamespace }}
namespace: {{ quote . }}
{{- end }}
labels: {{- include "inlay.labels" $ | nindent 2 }}
{{- end -}}

{{- define "inlay.roleKind" -}}
{{ if not .Values.watchNamespace }}Cluster{{ end }}Role
{{- end -}}

{{- define "inlay.subject" -}}
{kind: ServiceAccount, name: {{ include "inlay.name" . }}-controller, namespace: {{ .Release.Namespace | quote }}}
{{- end -}}

{{- define "inlay.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end -}}
{{- end -}}

{{/* The value selector, as a flag takes it. */}}
{{- define "inlay.selector" -}}
{{- $terms := list -}}
{{- range $key, $value := .Values.selector.matchLabels -}}
{{- $terms = append $terms (printf "%s=%s" $key $value) -}}
{{- end -}}
{{- range .Values.selector.matchExpressions -}}
{{- if eq .operator "Exists" -}}
{{- $terms = append $terms .key -}}
{{- else if eq .operator "DoesNotExist" -}}
{{- $terms = append $terms (printf "!%s" .key) -}}
{{- else -}}
{{- $terms = append $terms (printf "%s %s (%s)" .key (lower .operator) (join "," .values)) -}}
{{- end -}}
{{- end -}}
{{- join "," $terms -}}
{{- end -}}
