{{/* The name of one part of the release. Takes (list ROOT ROLE). */}}
{{- define "weft.name" -}}
{{ printf "%s-%s" ((index . 0).Release.Name | trunc 40 | trimSuffix "-") (index . 1) }}
{{- end }}

{{/* The labels that select all of the release's pods. */}}
{{- define "weft.release" -}}
app.kubernetes.io/name: weft
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The labels that select one role. Takes (list ROOT ROLE). */}}
{{- define "weft.selector" -}}
{{ include "weft.release" (index . 0) }}
app.kubernetes.io/component: {{ index . 1 }}
{{- end }}

{{/* An object's name and labels. Takes (list ROOT ROLE). */}}
{{- define "weft.metadata" -}}
{{- $root := index . 0 -}}
name: {{ include "weft.name" . }}
labels:
  {{- include "weft.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
{{- end }}

{{/* One of Weft's images. Takes (list ROOT ROLE). */}}
{{- define "weft.image" -}}
{{- $root := index . 0 -}}
{{ printf "%s/%s:%s" $root.Values.image.repository (index . 1) ($root.Values.image.tag | default $root.Chart.AppVersion) | quote }}
{{- end }}

{{/* A service's values over the defaults, as YAML. Takes (list ROOT ROLE). */}}
{{- define "weft.service" -}}
{{- $root := index . 0 -}}
{{ mergeOverwrite (deepCopy $root.Values.defaults) (deepCopy (get $root.Values.services (index . 1))) | toYaml }}
{{- end }}

{{/* What every pod has. */}}
{{- define "weft.pod" -}}
automountServiceAccountToken: false
# Service links would define variables such as WEFT_KAFKA_PORT, which read as settings.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile:
    type: RuntimeDefault
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- end }}

{{/* What every container has. */}}
{{- define "weft.container" -}}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{/* The claim of a trial server. */}}
{{- define "weft.claim" -}}
volumeClaimTemplates:
  - metadata:
      name: data
    spec:
      accessModes: [ReadWriteOnce]
      {{- with .Values.trial.storageClass }}
      storageClassName: {{ . | quote }}
      {{- end }}
      resources:
        requests:
          storage: {{ .Values.trial.storageSize }}
{{- end }}
