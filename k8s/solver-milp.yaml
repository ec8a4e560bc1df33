# Routes.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: solver-milp
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: solver-milp }
  minReadySeconds: 35 # An old pod stays until cluster DNS, which caches for 30 s, has told of the new one.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: solver-milp
        app.kubernetes.io/component: solver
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
            matchLabels: { app.kubernetes.io/name: solver-milp }
      containers:
        - name: solver-milp
          image: mesh-solver-milp
          env:
            - { name: MESH_Urls, value: "http://*:5404" }
            - { name: MESH_MetricsPort, value: "9464" }
            - { name: MESH_LogFormat, value: "json" }
            - { name: MESH_Interference, value: "dns+http://interference:5401" }
            - { name: MESH_Load__MaxSolves, value: "2" }
            - { name: MESH_Load__MaxQueued, value: "4" }
            - { name: MESH_Shutdown__GraceSeconds, value: "20" }
          ports:
            - { name: grpc, containerPort: 5404 }
            - { name: metrics, containerPort: 9464 }
          startupProbe:
            grpc: { port: 5404, service: liveness }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            grpc: { port: 5404, service: readiness }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: { port: 5404, service: liveness }
            timeoutSeconds: 5
          lifecycle:
            preStop:
              sleep: { seconds: 5 } # Calls keep coming until the pod's removal has spread.
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: solver-milp
spec:
  clusterIP: None # Headless: the gateway sees each replica, and balances call by call.
  selector: { app.kubernetes.io/name: solver-milp }
  ports:
    - { name: grpc, port: 5404, targetPort: grpc, appProtocol: kubernetes.io/h2c }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: solver-milp
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: solver-milp }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: solver-milp
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: solver-milp }
