apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: eddy
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: eddy
  template:
    metadata:
      labels:
        app.kubernetes.io/name: eddy
    spec:
      automountServiceAccountToken: false
      # Service links would add variables such as EDDY_PORT, which look like misspelt settings.
      enableServiceLinks: false
      securityContext:
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # A host's folder is made for root, and fsGroup does not apply to it.
        - name: own-data
          image: eddy
          command: [chown, "10001:10001", /var/lib/eddy]
          securityContext:
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL], add: [CHOWN] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/eddy }
      containers:
        - name: eddy
          image: eddy
          args:
            - serve
            - --admin=0.0.0.0:8081
            - --swarm-key=/etc/eddy/swarm.key
            - --peer=/dns4/eddy-peers/tcp/4001
          envFrom:
            - configMapRef: { name: eddy }
          env:
            - name: EDDY_ADMIN_TOKEN
              valueFrom:
                secretKeyRef: { name: eddy, key: admin-token }
            # A PostgreSQL URL. Without it, each node keeps its own log.
            - name: EDDY_DELAY_LOG
              valueFrom:
                secretKeyRef: { name: eddy, key: delay-log, optional: true }
          ports:
            - { name: players, containerPort: 8080, hostPort: 8080 }
            - { name: admin, containerPort: 8081 }
            - { name: peers, containerPort: 4001 }
          startupProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 10
            timeoutSeconds: 5
          # The node sizes its cache and its fetches by this limit.
          # A CPU limit would show up as peers' latency.
          resources:
            requests: { cpu: 500m, memory: 640Mi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/eddy }
            - { name: swarm-key, mountPath: /etc/eddy, readOnly: true }
            # Native libraries are unpacked here and loaded.
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: data
          hostPath: { path: /var/lib/eddy-kubernetes, type: DirectoryOrCreate }
        - name: swarm-key
          secret:
            secretName: eddy
            defaultMode: 0440
            items:
              - { key: swarm.key, path: swarm.key }
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
