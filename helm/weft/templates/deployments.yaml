{{- include "weft.validate" . }}
{{- $mounts := include "weft.mounts" . | fromYaml }}
{{- range $role := keys .Values.services | sortAlpha }}
{{- $part := list $ $role }}
{{- $service := include "weft.service" $part | fromYaml }}
{{- $hasProfiles := and $.Values.profiles (eq $role "gateway") }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  {{- if eq $.Values.autoscaling.mode "none" }}
  replicas: {{ int $service.replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 25%, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "weft.selector" $part | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "weft.selector" $part | nindent 8 }}
      {{- if or $hasProfiles $service.podAnnotations }}
      annotations:
        {{- if $hasProfiles }}
        # A gateway reads its profiles at start.
        checksum/profiles: {{ toYaml $.Values.profiles | sha256sum | quote }}
        {{- end }}
        {{- with $service.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- end }}
    spec:
      {{- include "weft.pod" $ | nindent 6 }}
      terminationGracePeriodSeconds: {{ add $.Values.drainSeconds 10 }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "weft.selector" $part | nindent 14 }}
      {{- range $field := list "nodeSelector" "tolerations" "affinity" }}
      {{- with get $service $field }}
      {{ $field }}:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      containers:
        - name: {{ $role }}
          image: {{ include "weft.image" $part }}
          {{- include "weft.container" $ | nindent 10 }}
          env:
            {{- include "weft.environment" $part | trim | nindent 12 }}
          ports:
            - {name: grpc, containerPort: {{ int $.Values.listen.port }}}
            - {name: management, containerPort: {{ int $.Values.listen.managementPort }}}
          startupProbe:
            httpGet: {path: /q/health/live, port: management}
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet: {path: /q/health/ready, port: management}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /q/health/live, port: management}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            {{- toYaml $service.resources | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- range $folder, $mount := $mounts }}
            - {name: {{ $folder }}, mountPath: /etc/weft/{{ $folder }}, readOnly: true}
            {{- end }}
            {{- if $hasProfiles }}
            - {name: profiles, mountPath: /etc/weft/profiles, readOnly: true}
            {{- end }}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 256Mi}}
        {{- range $folder, $mount := $mounts }}
        - {name: {{ $folder }}, secret: {secretName: {{ $mount.secret | quote }}, defaultMode: 288}}
        {{- end }}
        {{- if $hasProfiles }}
        - {name: profiles, configMap: {name: {{ include "weft.name" (list $ "profiles") }}}}
        {{- end }}
{{- end }}
