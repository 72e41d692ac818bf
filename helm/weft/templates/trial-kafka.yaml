{{- if .Values.trial.kafka.enabled }}
{{- $part := list . "kafka" }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
data:
  broker.properties: |
    listeners=CLIENT://0.0.0.0:9092,INTERNAL://127.0.0.1:9094,CONTROLLER://127.0.0.1:9093
    advertised.listeners=CLIENT://{{ include "weft.name" $part }}:9092,INTERNAL://127.0.0.1:9094
    listener.security.protocol.map=CLIENT:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT
---
apiVersion: v1
kind: Service
metadata:
  {{- include "weft.metadata" $part | nindent 2 }}
spec:
  selector:
    {{- include "weft.selector" $part | nindent 4 }}
  ports:
    - {name: kafka, port: 9092, targetPort: kafka}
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
        - name: kafka
          image: {{ include "weft.image" (list . "broker") }}
          {{- include "weft.container" . | nindent 10 }}
          args: [/data/kafka, "9094", "9093", /etc/weft/broker.properties]
          ports:
            - {name: kafka, containerPort: 9092}
          readinessProbe:
            tcpSocket: {port: kafka}
            periodSeconds: 2
          resources:
            {{- toYaml .Values.trial.kafka.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: settings, mountPath: /etc/weft, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: settings, configMap: {name: {{ include "weft.name" $part }}}}
        - {name: tmp, emptyDir: {sizeLimit: 256Mi}}
  {{- include "weft.claim" . | nindent 2 }}
{{- end }}
