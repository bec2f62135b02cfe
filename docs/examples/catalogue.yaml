contact_points:
  - name: API team
    type: email
    addresses: [api-team@example.com]

products:
  - id: maps
    name: Maps
    version: 1.0
    status: published
    desc: Map tiles for any place on Earth, from the café on the corner outwards.
    tags: [location]
    server_urls: [https://api.example.com/maps]
    openapi: maps.yaml
    approval_mode: manual
    term_days: 365
    plans:
      - {id: free, name: Free, rate_limit_per_second: 5, quota: 1000, quota_period: day}
      - {id: pro, name: Pro, rate_limit_per_second: 100}
    notifications:
      - contact_point_id: API team
        events: [subscription_approval_created]
    guides: guides
