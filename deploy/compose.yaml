# One machine with everything. Ports are published on its loopback only, so there is no TLS here.
# Set POSTGRES_PASSWORD (letters and digits), OPTRULE_WRITE_TOKEN and GRAFANA_PASSWORD, then:
#     docker compose --file deploy/compose.yaml up --build
name: optrule

x-optrule: &optrule
  image: optrule:0.2.0
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  restart: unless-stopped

services:
  optrule:
    <<: *optrule
    # Only here, as Compose refuses to build one tag for several services.
    build: {context: .., dockerfile: deploy/Dockerfile}
    environment:
      OPTRULE_STORE: postgresql://optrule:${POSTGRES_PASSWORD:?}@postgres/optrule
      OPTRULE_SCHEDULER: tcp://scheduler:8786
      OPTRULE_WRITE_TOKEN: ${OPTRULE_WRITE_TOKEN:?}
      OPTRULE_ALLOW_INSECURE: "true"
    ports: ["127.0.0.1:50051:50051"]
    networks: [default, backend]
    stop_grace_period: 30s
    depends_on:
      postgres: {condition: service_healthy}
      scheduler: {condition: service_started}

  # Whoever reaches a Dask scheduler can run code on its workers, so it stays on the inner network.
  scheduler:
    <<: *optrule
    entrypoint: [dask, scheduler, --no-dashboard]
    networks: [backend]

  worker:
    <<: *optrule
    entrypoint: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    networks: [backend]
    deploy: {replicas: 2}

  postgres:
    image: postgres:15.13-bookworm
    environment:
      POSTGRES_USER: optrule
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, optrule]
      interval: 2s
      retries: 30
    networks: [backend]
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.4
    volumes: ["./prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.6.1
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?}
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/optrule.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/optrule.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/optrule.json:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

networks:
  backend: {internal: true}

volumes:
  postgres:
