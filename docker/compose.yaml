# Kafka, a schema registry and two Turnstream instances, for trying on one machine. See README.md.
name: turnstream

x-turnstream: &turnstream
  build:
    context: ..
    dockerfile: docker/Dockerfile
  command: [serve, --host, 0.0.0.0]
  environment:
    TURNSTREAM_GATEWAY_TOKEN: ${TURNSTREAM_GATEWAY_TOKEN:?set it to 16 or more random characters, as docker/README.md shows}
    TURNSTREAM_KAFKA_BOOTSTRAP_SERVERS: kafka:19092
    TURNSTREAM_KAFKA_NUM_STANDBY_REPLICAS: "1"
    TURNSTREAM_SCHEMA_REGISTRY_URL: http://schema-registry:8081
    TURNSTREAM_TOPIC_RETENTION_HOURS: "24"
  depends_on:
    kafka:
      condition: service_healthy
    schema-registry:
      condition: service_healthy
  # Readiness in place of the image's liveness, so that `up --wait` returns when calls can be taken.
  healthcheck:
    test: [CMD, curl, -fsS, --noproxy, "*", "http://127.0.0.1:8080/health/ready"]
    interval: 5s
    timeout: 5s
    start_period: 2m
  mem_limit: 2g
  # Longer than gateway.drain.ms and the last commit together.
  stop_grace_period: 1m
  restart: on-failure
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  kafka:
    image: apache/kafka:4.4.0
    ports: ["127.0.0.1:9092:9092"]
    environment:
      CLUSTER_ID: VHVybnN0cmVhbUNvbXBvcw
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # Clients are sent on to the advertised address, which differs for the containers and the host.
      KAFKA_LISTENERS: INTERNAL://0.0.0.0:19092,HOST://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # Retention deletes only closed segments, and by default one stays open for a week.
      KAFKA_LOG_ROLL_HOURS: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 2m

  schema-registry:
    image: confluentinc/cp-schema-registry:8.3.0
    ports: ["127.0.0.1:8081:8081"]
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: PLAINTEXT://kafka:19092
      SCHEMA_REGISTRY_KAFKASTORE_TOPIC_REPLICATION_FACTOR: "1"
    depends_on:
      kafka:
        condition: service_healthy
    # With bash alone, which the image needs to start; it may have no curl.
    healthcheck:
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/8081 && printf 'GET /subjects HTTP/1.0\r\n\r\n' >&3 && read -r _ status _ <&3 && ((status == 200))
      interval: 5s
      timeout: 5s
      start_period: 2m

  turnstream-1:
    <<: *turnstream
    ports: ["127.0.0.1:8080:8080"]

  turnstream-2:
    <<: *turnstream
    ports: ["127.0.0.1:8082:8080"]

volumes:
  kafka:
