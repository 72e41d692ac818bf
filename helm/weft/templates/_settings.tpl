{{/* The Secrets that are mounted, by folder under /etc/weft, with the variable that names each of their files. */}}
{{- define "weft.mounts" -}}
{{- with .Values.auth.tokensSecret }}
auth: {secret: {{ . | quote }}, files: {WEFT_AUTH_TOKENS_FILE: tokens}}
{{- end }}
{{- with .Values.tls.secret }}
tls: {secret: {{ . | quote }}, files: {WEFT_TLS_CERTIFICATE_FILE: tls.crt, WEFT_TLS_KEY_FILE: tls.key}}
{{- end }}
{{- with .Values.tls.clientCaSecret }}
client-ca: {secret: {{ . | quote }}, files: {WEFT_TLS_CLIENT_CA_FILE: ca.crt}}
{{- end }}
{{- with .Values.kafka.caSecret }}
kafka-ca: {secret: {{ . | quote }}, files: {WEFT_KAFKA_CA_FILE: ca.crt}}
{{- end }}
{{- with .Values.kafka.certificateSecret }}
kafka-tls: {secret: {{ . | quote }}, files: {WEFT_KAFKA_CERTIFICATE_FILE: tls.crt, WEFT_KAFKA_KEY_FILE: tls.key}}
{{- end }}
{{- with .Values.redis.caSecret }}
redis-ca: {secret: {{ . | quote }}, files: {WEFT_REDIS_CA_FILE: ca.crt}}
{{- end }}
{{- end }}

{{/* Refuses values with which the services could not start. */}}
{{- define "weft.validate" -}}
{{- if not (or .Values.auth.tokensSecret .Values.tls.clientCaSecret .Values.auth.allowAnonymous) }}
{{- fail "set auth.tokensSecret or tls.clientCaSecret; or auth.allowAnonymous=true to let anyone in" }}
{{- end }}
{{- if and .Values.tls.clientCaSecret (not .Values.tls.secret) }}
{{- fail "tls.clientCaSecret needs tls.secret" }}
{{- end }}
{{- if eq (empty .Values.kafka.servers) (not .Values.trial.kafka.enabled) }}
{{- fail "set either kafka.servers or trial.kafka.enabled" }}
{{- end }}
{{- if eq (empty .Values.redis.url) (not .Values.trial.redis.enabled) }}
{{- fail "set either redis.url or trial.redis.enabled" }}
{{- end }}
{{- if and .Values.trial.kafka.enabled (ne .Values.kafka.securityProtocol "PLAINTEXT") }}
{{- fail "the trial Kafka speaks only kafka.securityProtocol=PLAINTEXT" }}
{{- end }}
{{- if and .Values.trial.redis.enabled .Values.redis.username }}
{{- fail "the trial Redis has no users: leave redis.username empty" }}
{{- end }}
{{- if eq (int .Values.listen.port) (int .Values.listen.managementPort) }}
{{- fail "listen.port and listen.managementPort must differ" }}
{{- end }}
{{- range $role := keys .Values.services | sortAlpha }}
{{- $service := include "weft.service" (list $ $role) | fromYaml }}
{{- if and (ne $.Values.autoscaling.mode "none") (gt (int $service.replicas) (int $service.maxReplicas)) }}
{{- fail (printf "services.%s.maxReplicas is below its replicas" $role) }}
{{- end }}
{{- end }}
{{- if and (eq .Values.autoscaling.mode "keda") (not .Values.autoscaling.prometheusUrl) }}
{{- fail "autoscaling.mode=keda needs autoscaling.prometheusUrl" }}
{{- end }}
{{- end }}

{{/* A service's environment. Takes (list ROOT ROLE). */}}
{{- define "weft.environment" -}}
{{- $root := index . 0 }}
{{- $values := $root.Values }}
{{- $service := include "weft.service" . | fromYaml }}
{{- $variables := dict
      "WEFT_LISTEN_HOST" $values.listen.host
      "WEFT_LISTEN_PORT" (int $values.listen.port | toString)
      "WEFT_MANAGEMENT_PORT" (int $values.listen.managementPort | toString)
      "WEFT_AUTH_ALLOW_ANONYMOUS" (toString $values.auth.allowAnonymous)
      "WEFT_WORKER_THREADS" (int $service.threads | toString)
      "WEFT_DRAIN_TIMEOUT" (printf "%ds" (int $values.drainSeconds))
      "WEFT_KAFKA_SERVERS" ($values.kafka.servers | default (printf "%s:9092" (include "weft.name" (list $root "kafka"))))
      "WEFT_KAFKA_SECURITY_PROTOCOL" $values.kafka.securityProtocol
      "WEFT_KAFKA_SASL_MECHANISM" $values.kafka.saslMechanism
      "WEFT_KAFKA_PREFIX" $values.kafka.prefix
      "WEFT_REDIS_URL" ($values.redis.url | default (printf "redis://%s:6379" (include "weft.name" (list $root "redis"))))
      "WEFT_REDIS_CACHE_URL" $values.redis.cacheUrl
      "WEFT_REDIS_USERNAME" $values.redis.username }}
{{- range $folder, $mount := include "weft.mounts" $root | fromYaml }}
{{- range $variable, $file := $mount.files }}
{{- $_ := set $variables $variable (printf "/etc/weft/%s/%s" $folder $file) }}
{{- end }}
{{- end }}
{{- if and $values.profiles (eq (index . 1) "gateway") }}
{{- $_ := set $variables "WEFT_PROFILES_DIRECTORY" "/etc/weft/profiles" }}
{{- end }}
{{- range $name, $value := mergeOverwrite $variables $values.settings $service.settings }}
{{- if $value }}
- name: {{ $name }}
  value: {{ $value | quote }}
{{- end }}
{{- end }}
{{- with $values.kafka.credentialsSecret }}
- name: WEFT_KAFKA_USERNAME
  valueFrom: {secretKeyRef: {name: {{ . | quote }}, key: username}}
- name: WEFT_KAFKA_PASSWORD
  valueFrom: {secretKeyRef: {name: {{ . | quote }}, key: password}}
{{- end }}
{{- with $values.redis.passwordSecret }}
- name: WEFT_REDIS_PASSWORD
  valueFrom: {secretKeyRef: {name: {{ . | quote }}, key: password}}
{{- end }}
{{- end }}
