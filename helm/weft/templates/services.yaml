{{- range $role := keys .Values.services | sortAlpha }}
{{- $part := list $ $role }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
  {{- if and (eq $role "gateway") $.Values.gatewayService.annotations }}
  annotations:
    {{- toYaml $.Values.gatewayService.annotations | nindent 4 }}
  {{- end }}
spec:
  type: {{ eq $role "gateway" | ternary $.Values.gatewayService.type "ClusterIP" }}
  selector:
    {{- include "weft.selector" $part | nindent 4 }}
  ports:
    - {name: grpc, port: {{ int $.Values.listen.port }}, targetPort: grpc, appProtocol: grpc}
{{- if $.Values.serviceMonitor.enabled }}
---
# Apart from the gRPC port, so that a load balancer never publishes the metrics.
apiVersion: v1
kind: Service
metadata:
  {{- include "weft.metadata" (list $ (printf "%s-metrics" $role)) | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "weft.selector" $part | nindent 4 }}
  ports:
    - {name: management, port: {{ int $.Values.listen.managementPort }}, targetPort: management}
{{- end }}
{{- end }}
