{{- if .Values.disruptionBudget.enabled }}
{{- range $role := keys .Values.services | sortAlpha }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "weft.metadata" (list $ $role) | nindent 2 }}
spec:
  maxUnavailable: {{ $.Values.disruptionBudget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "weft.selector" (list $ $role) | nindent 6 }}
{{- end }}
{{- end }}
