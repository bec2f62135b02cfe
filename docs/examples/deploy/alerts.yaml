# For a scrape job named "portico". Checked with promtool, but never run in a Prometheus server by us.
groups:
  - name: portico
    rules:
      - alert: PorticoDown
        expr: up{job="portico"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Portico does not answer a scrape. Its database being away does that too.
      - alert: PorticoChecksUnavailable
        expr: sum(rate(portico_checks_total{outcome="unavailable"}[5m])) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Gateways get 503 from the access check.
      - alert: PorticoDatabaseTakesNoWrites
        expr: min(portico_database_writable) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The database is read-only or its disk is full, so no access can be revoked.
      - alert: PorticoGatewayOutOfStep
        expr: max(portico_sync_subscriptions{sync="failed"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A gateway may be letting in someone whose access has ended.
      - alert: PorticoRedisDown
        expr: min(portico_redis_up) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Each replica keeps rate limits and quotas by itself.
      - alert: PorticoQueueStuck
        expr: max by (queue) (portico_queue_age_seconds) > 600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A job in the queue {{ $labels.queue }} has been due for over ten minutes.
      - alert: PorticoDeliveriesFailed
        expr: max(delta(portico_deliveries{status="failed"}[30m])) > 0
        for: 0m
        labels: {severity: warning}
        annotations:
          summary: Mail or webhooks have failed for good. Replay them under Deliveries.
      - alert: PorticoServerErrors
        expr: sum(rate(portico_http_requests_total{status=~"5.."}[5m])) / sum(rate(portico_http_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 5% of pages and API calls fail.
