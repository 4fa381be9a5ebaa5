# docker compose up --scale leadline=3
services:
  leadline:
    build: .
    environment:
      # Only the proxy is published, and only on loopback. Set LEADLINE_TOKEN to require a token.
      LEADLINE_ALLOW_NO_TOKEN: "1"
      LEADLINE_TOKEN: ${LEADLINE_TOKEN:-}
      LEADLINE_WORKERS: ${LEADLINE_WORKERS:-}
      LEADLINE_METRICS_LISTEN: 0.0.0.0:9464
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # A little over the server's own --drain-seconds.
    stop_grace_period: 70s
    restart: unless-stopped

  proxy:
    image: nginx:1.28-alpine
    user: nginx
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - 127.0.0.1:${LEADLINE_PORT:-50051}:50051
    depends_on:
      leadline:
        condition: service_healthy
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 70s
    restart: unless-stopped
