{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "weft.metadata" (list . "metrics") | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "weft.release" . | nindent 6 }}
  endpoints:
    - {port: management, path: /q/metrics, interval: {{ .Values.serviceMonitor.interval }}}
{{- end }}
