# One process that takes deliveries, two that review, and PostgreSQL. See docs/server.md.
# .env holds APP_ID, PRIVATE_KEY, WEBHOOK_SECRET, ALLOWED_OWNERS, a model key and POSTGRES_PASSWORD.

x-database: &database
  DATABASE_URL: postgres://secondlook:${POSTGRES_PASSWORD:?set it in .env, using letters and digits}@postgres/secondlook

x-server: &server
  build: .
  env_file: .env
  restart: unless-stopped
  # A little more than DRAIN_SECONDS.
  stop_grace_period: 130s
  depends_on:
    postgres:
      condition: service_healthy

services:
  intake:
    <<: *server
    environment:
      <<: *database
      WORKERS: "0"
    ports:
      # For a reverse proxy on this host, which adds TLS.
      - 127.0.0.1:3000:3000

  worker:
    <<: *server
    environment:
      <<: *database
      REDELIVER_SECONDS: "0"
    volumes:
      - cache:/data
    deploy:
      replicas: 2

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: secondlook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=secondlook]
      interval: 5s

volumes:
  cache:
  postgres:
