# docs/kubernetes.md walks through these values. Secrets are only ever named here.

image:
  # Each service's image is REPOSITORY/ROLE:TAG, built from deploy/.
  repository: weft
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

listen:
  host: 0.0.0.0
  port: 7400
  managementPort: 9400

auth:
  # A Secret whose key "tokens" has a tenant and a token on each line.
  tokensSecret: ""
  # Lets anyone who can reach the services use them, when there are neither tokens nor client certificates.
  allowAnonymous: false

tls:
  # A Secret with "tls.crt" and "tls.key" for the services' gRPC ports.
  secret: ""
  # A Secret whose "ca.crt" must have signed every client's certificate.
  clientCaSecret: ""

kafka:
  # host:port[,host:port] of Kafka 4.2 or later. Not needed with trial.kafka.
  servers: ""
  securityProtocol: PLAINTEXT
  saslMechanism: PLAIN
  # A Secret with "username" and "password".
  credentialsSecret: ""
  # A Secret with "ca.crt".
  caSecret: ""
  # A Secret with "tls.crt" and "tls.key".
  certificateSecret: ""
  prefix: weft

redis:
  # redis://host:port, or rediss:// for TLS. Not needed with trial.redis.
  url: ""
  # A second server, for the cache alone.
  cacheUrl: ""
  username: ""
  # A Secret with "password".
  passwordSecret: ""
  # A Secret with "ca.crt".
  caSecret: ""

# Single nodes without TLS or replication, for trying Weft out. The network policies admit only Weft's services to them.
trial:
  kafka:
    enabled: false
    resources:
      requests: {cpu: 500m, memory: 1Gi}
      limits: {memory: 1Gi}
  redis:
    enabled: false
    image: redis:7
    maxMemory: 768mb
    resources:
      requests: {cpu: 250m, memory: 1536Mi}
      limits: {memory: 1536Mi}
  storageClass: ""
  storageSize: 10Gi

# Hardware profiles that requests can name, each as it would stand in a file.
profiles: {}

# Further variables of docs/operations.md, for all five services.
settings: {}

# The time that a pod has to finish its work after SIGTERM.
drainSeconds: 25

# What each service has, unless its entry under "services" says otherwise.
defaults:
  replicas: 2
  maxReplicas: 50
  threads: 2
  resources:
    requests: {cpu: "2", memory: 2Gi}
    limits: {memory: 2Gi}
  settings: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  podAnnotations: {}

services:
  gateway:
    maxReplicas: 10
  parser: {}
  dataflow: {}
  loop: {}
  scheduler: {}

gatewayService:
  type: ClusterIP
  annotations: {}

autoscaling:
  # none; keda, which scales each stage by its backlog and the gateway by CPU; or cpu.
  mode: none
  # The Prometheus that KEDA asks.
  prometheusUrl: ""
  backlogPerThread: 2
  cpuUtilization: 70

disruptionBudget:
  enabled: true
  maxUnavailable: 1

networkPolicy:
  enabled: true
  # Peers that may call the gateway. Empty admits all.
  gatewayFrom: []
  # Peers that may call the stages directly. Empty admits none.
  stagesFrom: []
  # Peers that may read probes and metrics. Empty admits pods of any namespace.
  managementFrom: []
  # Egress rules for an external Kafka, Redis and trace collector. Empty leaves egress open.
  egress: []

serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
