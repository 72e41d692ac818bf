{{- $scaling := .Values.autoscaling }}
{{- range $role := keys .Values.services | sortAlpha }}
{{- $part := list $ $role }}
{{- $service := include "weft.service" $part | fromYaml }}
{{- if and (eq $scaling.mode "keda") (ne $role "gateway") }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "weft.name" $part }}
  minReplicaCount: {{ int $service.replicas }}
  maxReplicaCount: {{ int $service.maxReplicas }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ $scaling.prometheusUrl | quote }}
        query: 'sum(weft_stage_backlog{stage="{{ $role }}",namespace="{{ $.Release.Namespace }}",pod=~"{{ include "weft.name" (list $ "gateway") }}-.*"})'
        threshold: {{ mul $scaling.backlogPerThread $service.threads | quote }}
{{- else if ne $scaling.mode "none" }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "weft.name" $part }}}
  minReplicas: {{ int $service.replicas }}
  maxReplicas: {{ int $service.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ int $scaling.cpuUtilization }}}
{{- end }}
{{- end }}
