# Kafka, Redis and one worker, for trying streamer on one machine. See docs/deploy.md.
#
#   docker compose up --wait
#   docker compose exec worker streamer generate --out sample.csv
#   docker compose exec worker streamer publish sample.csv
#   docker compose exec worker streamer subscribe --from-beginning --until-idle
name: streamer

x-streamer: &streamer
  build:
    context: .
    dockerfile: deploy/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["config:/config"]

services:
  kafka:
    image: apache/kafka:4.1.2
    ports: ["127.0.0.1:${KAFKA_PORT:-9092}:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: DOCKER
      # A client is sent to the advertised address, which differs inside and outside Docker.
      KAFKA_LISTENERS: HOST://:9092,DOCKER://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:${KAFKA_PORT:-9092},DOCKER://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,DOCKER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 60s
    restart: unless-stopped

  redis:
    image: redis:8
    command: [redis-server, --appendonly, "yes", --rdbcompression, "no", --maxmemory-policy, noeviction]
    ports: ["127.0.0.1:${REDIS_PORT:-6379}:6379"]
    volumes: ["redis:/data"]
    healthcheck:
      # While it loads its data, Redis answers with an error instead of PONG.
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 5s
      start_period: 60s
    restart: unless-stopped

  # Unless the volume has a config, learns one that suits the people of `streamer generate`.
  init:
    <<: *streamer
    entrypoint: [sh, -ec]
    command:
      - |
        if [ ! -f "$$STREAMER_CONFIG" ]; then
          streamer generate --records 10000 --seed 1 --out training.csv
          streamer init training.csv
        fi

  worker:
    <<: *streamer
    ports: ["127.0.0.1:${WORKER_PORT:-6066}:6066"]
    environment:
      STREAMER_BROKER: kafka:19092
      STREAMER_STORE: redis://redis:6379
    depends_on:
      init: {condition: service_completed_successfully}
      kafka: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:6066/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s
    stop_grace_period: 60s
    restart: unless-stopped

volumes:
  config:
  kafka:
  redis:
