# Discovery: the name resolves to every node.
apiVersion: v1
kind: Service
metadata:
  name: eddy-peers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: eddy
  ports:
    - { name: peers, port: 4001, targetPort: peers }
    - { name: admin, port: 8081, targetPort: admin }
---
# Players in the cluster reach the node on their own host. Those outside use the host's port 8080.
apiVersion: v1
kind: Service
metadata:
  name: eddy
spec:
  internalTrafficPolicy: Local
  selector:
    app.kubernetes.io/name: eddy
  ports:
    - { name: players, port: 8080, targetPort: players }
