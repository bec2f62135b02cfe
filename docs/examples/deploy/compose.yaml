# Put these into a file named .env beside this one, and keep a copy of PORTICO_SECRET:
#   PORTICO_SECRET=…      from `openssl rand -hex 32`
#   POSTGRES_PASSWORD=…   from `openssl rand -hex 16`
# `docker compose up` then prints the set-up link.
name: portico

services:
  portico:
    build: ../../..
    restart: unless-stopped
    stop_grace_period: 40s
    ports: ["127.0.0.1:8080:8080"]
    environment:
      PORTICO_BASE_URL: ${PORTICO_BASE_URL:-http://localhost:8080}
      PORTICO_SECRET: ${PORTICO_SECRET:?set it in .env}
      PORTICO_DATABASE_URL: postgres://portico:${POSTGRES_PASSWORD:?set it in .env}@postgres/portico?sslmode=disable
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: portico
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, portico]
      interval: 2s
      retries: 30

volumes:
  postgres:
