{{- with .Values.profiles }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "weft.metadata" (list $ "profiles") | nindent 2 }}
data:
  {{- range $name, $profile := . }}
  {{ $name }}.yaml: {{ kindIs "string" $profile | ternary $profile (toYaml $profile) | toJson }}
  {{- end }}
{{- end }}
