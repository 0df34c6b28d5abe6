# Needs two secrets: `optrule`, with the keys store (a postgresql:// URL), read-token and
# write-token, and `optrule-tls`, of the type kubernetes.io/tls.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: optrule
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: optrule}
  template:
    metadata:
      labels: {app.kubernetes.io/name: optrule}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: optrule
          image: optrule:0.2.0
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          env:
            - name: OPTRULE_STORE
              valueFrom: {secretKeyRef: {name: optrule, key: store}}
            - name: OPTRULE_READ_TOKEN
              valueFrom: {secretKeyRef: {name: optrule, key: read-token}}
            - name: OPTRULE_WRITE_TOKEN
              valueFrom: {secretKeyRef: {name: optrule, key: write-token}}
            - {name: OPTRULE_TLS_CERT, value: /etc/optrule/tls/tls.crt}
            - {name: OPTRULE_TLS_KEY, value: /etc/optrule/tls/tls.key}
            # The kubelet's gRPC probes speak no TLS.
            - {name: OPTRULE_HEALTH_LISTEN, value: "0.0.0.0:50052"}
            - {name: OPTRULE_NOTICE_SECONDS, value: "5"}
            - {name: OPTRULE_DRAIN_SECONDS, value: "30"}
            # Callers look the Service up anew when they reconnect, and so find new replicas.
            - {name: OPTRULE_MAX_CONNECTION_SECONDS, value: "60"}
            # Jobs may take 3/4 of the memory limit, and a thread for each core of the CPU limit.
            # That leaves the server 1.5 GB, for itself, its cache and twice the largest set.
            - {name: OPTRULE_WORKERS, value: "1"}
            - {name: OPTRULE_MAX_UPLOAD_MB, value: "512"}
            - {name: OPTRULE_MAX_CACHE_MB, value: "256"}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "3", memory: 6Gi}
          # `liveness` is SERVING even while a replica migrates the store, and is not ready.
          startupProbe:
            grpc: {port: 50052, service: liveness}
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            failureThreshold: 2
          livenessProbe:
            grpc: {port: 50052, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /etc/optrule/tls, readOnly: true}
            - {name: compiled, mountPath: /var/lib/optrule}
      volumes:
        - {name: tls, secret: {secretName: optrule-tls}}
        - {name: compiled, emptyDir: {sizeLimit: 256Mi}}
---
apiVersion: v1
kind: Service
metadata:
  name: optrule
spec:
  # Headless, so that dns:///optrule:50051 names every replica, and callers balance over them.
  # A cluster IP would pin each caller's one connection to one replica.
  clusterIP: None
  selector: {app.kubernetes.io/name: optrule}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: optrule
spec:
  minAvailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: optrule}
