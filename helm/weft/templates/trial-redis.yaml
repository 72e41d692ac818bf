{{- if .Values.trial.redis.enabled }}
{{- $part := list . "redis" }}
apiVersion: v1
kind: Service
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  selector:
    {{- include "weft.selector" $part | nindent 4 }}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  serviceName: {{ include "weft.name" $part }}
  replicas: 1
  selector:
    matchLabels:
      {{- include "weft.selector" $part | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "weft.selector" $part | nindent 8 }}
    spec:
      {{- include "weft.pod" . | nindent 6 }}
      containers:
        - name: redis
          image: {{ .Values.trial.redis.image | quote }}
          {{- include "weft.container" . | nindent 10 }}
          # Jobs have no expiry, so this policy evicts only the cache.
          args:
            - redis-server
            - --dir
            - /data
            - --appendonly
            - "yes"
            - --maxmemory-policy
            - volatile-lru
            - --maxmemory
            - {{ .Values.trial.redis.maxMemory }}
            {{- with .Values.redis.passwordSecret }}
            - --requirepass
            - $(PASSWORD)
          env:
            - name: PASSWORD
              valueFrom: {secretKeyRef: {name: {{ . | quote }}, key: password}}
            {{- end }}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 2
          resources:
            {{- toYaml .Values.trial.redis.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
  {{- include "weft.claim" . | nindent 2 }}
{{- end }}
