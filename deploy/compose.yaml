# One store and two proxies that keep no state of their own:
#     OMQ_TOKEN=... docker compose -f deploy/compose.yaml up --build
name: omq-sparql

x-proxy: &proxy
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    OMQ_UPSTREAM_URL: http://store:7878/query
    OMQ_UPSTREAM_UPDATE_URL: http://store:7878/update
    OMQ_UPSTREAM_GRAPH_STORE_URL: http://store:7878/store
    # A proxy sees an update that went through the other one after at most this many seconds.
    OMQ_UPSTREAM_FRESHNESS: "10"
    OMQ_UPDATES: "true"
    OMQ_TOKEN: ${OMQ_TOKEN:?choose a token for updates}
  depends_on: [store]
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  restart: unless-stopped

services:
  # It asks for no credentials, so it has no published port.
  store:
    build:
      context: .
      dockerfile: store.Dockerfile
    init: true
    volumes: ["triples:/data"]
    restart: unless-stopped
  proxy-1:
    <<: *proxy
    ports: ["127.0.0.1:8001:8000"]
  proxy-2:
    <<: *proxy
    ports: ["127.0.0.1:8002:8000"]

volumes:
  triples:
