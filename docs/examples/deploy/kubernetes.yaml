# Two replicas on an existing PostgreSQL. Never run on a cluster by us.
# Build the image from the Dockerfile, and replace every value marked CHANGE.
apiVersion: v1
kind: Secret
metadata:
  name: portico
stringData:
  PORTICO_DATABASE_URL: postgres://portico:CHANGE@postgres/portico
  # From: openssl rand -base64 32. Keep a copy.
  PORTICO_SECRET: CHANGE
  # For limits that hold across the replicas:
  # PORTICO_REDIS_URL: redis://:CHANGE@redis:6379
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: portico
spec:
  # An update runs a third for a while: leave room for its connections in PostgreSQL or its pooler.
  replicas: 2
  selector:
    matchLabels: {app: portico}
  template:
    metadata:
      labels: {app: portico}
    spec:
      # Kubernetes would set PORTICO_PORT and the like.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      containers:
        - name: portico
          image: registry.example.com/portico:CHANGE
          args: [serve]
          envFrom:
            - secretRef: {name: portico}
          env:
            - {name: PORTICO_ADDR, value: ":8080"}
            - {name: PORTICO_BASE_URL, value: "https://portal.example.com"} # CHANGE
            - {name: PORTICO_TRUSTED_PROXIES, value: 10.0.0.0/8} # CHANGE to the ingress's range
            - {name: PORTICO_LOG_FORMAT, value: json}
          ports:
            - {name: http, containerPort: 8080}
          # Ten minutes for a migration.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          # Not /readyz: all replicas share the database, so all would leave the Service
          # when it takes no writes, although they can still answer gateways.
          readinessProbe:
            httpGet: {path: /readyz/gate, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 1Gi}
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: portico
spec:
  selector: {app: portico}
  ports:
    - {name: http, port: 80, targetPort: http}
