# Secrets come from the environment or a .env file, and have no defaults. See docs/operations.md.
name: coshare

x-coshare: &coshare
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    stop_grace_period: 1m
    environment:
      # Neo4j keeps the password of its first start, whatever .env says later.
      # The image takes every other NEO4J_ variable for a setting, NEO4J_PASSWORD too.
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set it in .env, with 8 or more characters and no slash}
      NEO4J_server_memory_heap_max__size: 2g
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    healthcheck:
      test:
        - CMD-SHELL
        - NEO4J_USERNAME=neo4j NEO4J_PASSWORD="$${NEO4J_AUTH#*/}" cypher-shell "RETURN 1"
      interval: 15s
      timeout: 15s
      retries: 5
      start_period: 2m

  coshare:
    <<: *coshare
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      COSHARE_STORE: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set it in .env}
      COSHARE_SERVICE__TOKEN: ${COSHARE_SERVICE__TOKEN:?set it in .env, with 16 or more characters}
      COSHARE_SERVICE__FOLDER: /data/service
      # To deliver a folder whole, `docker compose cp` it into NAME.part here, and rename that.
      COSHARE_SERVICE__INBOX: /data/inbox
      # An empty variable counts as unset.
      COSHARE_SERVICE__READ_TOKEN: ${COSHARE_SERVICE__READ_TOKEN:-}
      COSHARE_SERVICE__PUBLIC_URL: ${COSHARE_SERVICE__PUBLIC_URL:-}
      COSHARE_SERVICE__OIDC__ISSUER: ${COSHARE_SERVICE__OIDC__ISSUER:-}
      COSHARE_SERVICE__OIDC__CLIENT_ID: ${COSHARE_SERVICE__OIDC__CLIENT_ID:-}
      COSHARE_SERVICE__OIDC__CLIENT_SECRET: ${COSHARE_SERVICE__OIDC__CLIENT_SECRET:-}
      COSHARE_SERVICE__OIDC__SCOPES: ${COSHARE_SERVICE__OIDC__SCOPES:-}
      COSHARE_SERVICE__OIDC__LOGIN_CLAIM: ${COSHARE_SERVICE__OIDC__LOGIN_CLAIM:-}
      COSHARE_SERVICE__SCHEDULE: ${COSHARE_SERVICE__SCHEDULE:-}
      COSHARE_SERVICE__TIMEZONE: ${COSHARE_SERVICE__TIMEZONE:-}
      COSHARE_WAREHOUSE__SOURCE: ${COSHARE_WAREHOUSE__SOURCE:-}
      COSHARE_WAREHOUSE__DESTINATION: ${COSHARE_WAREHOUSE__DESTINATION:-}
      COSHARE_WAREHOUSE__GRAPH_PASSWORD: ${COSHARE_WAREHOUSE__GRAPH_PASSWORD:-}
      COSHARE_TOLERANCE: ${COSHARE_TOLERANCE:-}
      COSHARE_RULES: ${COSHARE_RULES:-}
      COSHARE_WORKERS: ${COSHARE_WORKERS:-}
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - coshare:/data
    networks: [default, dask]
    depends_on:
      neo4j:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/readyz")
      interval: 15s
      timeout: 5s
      start_period: 1m

  # Dask runs any code that it is sent, so its network has no port and no way out.
  dask-scheduler:
    <<: *coshare
    profiles: [dask]
    entrypoint: [dask, scheduler, --port, "8786", --no-dashboard]
    networks: [dask]

  dask-worker:
    <<: *coshare
    profiles: [dask]
    entrypoint:
      - dask
      - worker
      - tcp://dask-scheduler:8786
      - --no-dashboard
      - --preload=coshare.scheduler.dask_preload
    networks: [dask]
    depends_on: [dask-scheduler]
    deploy:
      replicas: 2

networks:
  dask:
    internal: true

volumes:
  neo4j:  # the store, which `docker compose down --volumes` deletes
  coshare:  # the inbox, the service's folder, and code compiled for another processor
