# The one way in. It needs the Secret "api-keys": see docs/kubernetes.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gateway
        app.kubernetes.io/component: gateway
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654 # The user "app" of the .NET images.
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: gateway }
      containers:
        - name: gateway
          image: mesh-gateway
          env:
            - { name: MESH_Urls, value: "http://*:5400" }
            - { name: MESH_MetricsPort, value: "9464" }
            - { name: MESH_LogFormat, value: "json" }
            - { name: MESH_HttpPort, value: "8080" }
            - { name: MESH_ApiKeysFile, value: "/etc/mesh/keys" }
            - { name: MESH_Pools__interference, value: "dns+http://interference:5401" }
            - { name: MESH_Pools__scheduler, value: "dns+http://scheduler:5402" }
            - { name: MESH_Pools__solver-dual, value: "dns+http://solver-dual:5403" }
            - { name: MESH_Pools__solver-milp, value: "dns+http://solver-milp:5404" }
            - { name: MESH_Shutdown__GraceSeconds, value: "20" }
          ports:
            - { name: grpc, containerPort: 5400 }
            - { name: http, containerPort: 8080 }
            - { name: metrics, containerPort: 9464 }
          startupProbe:
            grpc: { port: 5400, service: liveness }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            grpc: { port: 5400, service: readiness }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: { port: 5400, service: liveness }
            timeoutSeconds: 5
          lifecycle:
            preStop:
              sleep: { seconds: 5 } # Calls keep coming until the pod's removal has spread.
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { cpu: "1", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: api-keys, mountPath: /etc/mesh, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: api-keys
          secret:
            secretName: api-keys
            items: [{ key: keys, path: keys }]
---
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: { app.kubernetes.io/name: gateway }
  ports:
    - { name: grpc, port: 5400, targetPort: grpc, appProtocol: kubernetes.io/h2c }
    - { name: http, port: 8080, targetPort: http, appProtocol: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: gateway
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: gateway }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gateway
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
