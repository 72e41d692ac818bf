{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- range $role := keys .Values.services | sortAlpha }}
{{- $callers := eq $role "gateway" | ternary $policy.gatewayFrom $policy.stagesFrom }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "weft.metadata" (list $ $role) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "weft.selector" (list $ $role) | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  ingress:
    - ports: [{port: management}]
      from: {{ $policy.managementFrom | default (list (dict "namespaceSelector" dict)) | toJson }}
    {{- if or $callers (eq $role "gateway") }}
    - ports: [{port: grpc}]
      from: {{ toJson $callers }}
    {{- end }}
  {{- with $policy.egress }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to:
        - podSelector:
            matchLabels:
              {{- include "weft.release" $ | nindent 14 }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- range $server := list "kafka" "redis" }}
{{- if (get $.Values.trial $server).enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "weft.metadata" (list $ $server) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "weft.selector" (list $ $server) | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: {{ $server }}}]
      from:
        - podSelector:
            matchLabels:
              {{- include "weft.release" $ | nindent 14 }}
{{- end }}
{{- end }}
{{- end }}
