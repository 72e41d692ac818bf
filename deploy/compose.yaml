# A whole cluster on one machine. After `mvn -Dquick package`:
#   docker compose -f deploy/compose.yaml up --build --scale scheduler=2
# Only the gateway is published, and only on loopback, so it asks for no token: WEFT_SERVER=127.0.0.1:7400.
name: weft

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # zstd unpacks its native library here.
  tmpfs: ["/tmp:exec"]

x-service: &service
  <<: *confined
  depends_on: [kafka, redis]
  stop_grace_period: 35s
  mem_limit: 2g
  environment:
    WEFT_KAFKA_SERVERS: kafka:9092
    WEFT_REDIS_URL: redis://redis:6379
    WEFT_AUTH_ALLOW_ANONYMOUS: "true"

services:
  gateway:
    <<: *service
    build: {context: .., dockerfile: deploy/service.Containerfile, args: {ROLE: gateway}}
    ports: ["127.0.0.1:7400:7400"]
  parser:
    <<: *service
    build: {context: .., dockerfile: deploy/service.Containerfile, args: {ROLE: parser}}
  dataflow:
    <<: *service
    build: {context: .., dockerfile: deploy/service.Containerfile, args: {ROLE: dataflow}}
  loop:
    <<: *service
    build: {context: .., dockerfile: deploy/service.Containerfile, args: {ROLE: loop}}
  scheduler:
    <<: *service
    build: {context: .., dockerfile: deploy/service.Containerfile, args: {ROLE: scheduler}}
  kafka:
    <<: *confined
    build: {context: .., dockerfile: deploy/broker.Containerfile}
    command: [/data/kafka, "9094", "9093", /etc/weft/broker.properties]
    mem_limit: 1g
    volumes: ["kafka:/data", "./broker.properties:/etc/weft/broker.properties:ro"]
  redis:
    <<: *confined
    image: redis:7
    user: redis
    command: [redis-server, --appendonly, "yes", --maxmemory, 1gb, --maxmemory-policy, volatile-lru]
    volumes: ["redis:/data"]

volumes:
  kafka:
  redis:
