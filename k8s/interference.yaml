# Reach sets, conflicts and the final check of every plan.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: interference
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: interference }
  minReadySeconds: 35 # An old pod stays until cluster DNS, which caches for 30 s, has told of the new one.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: interference
        app.kubernetes.io/component: interference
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
            matchLabels: { app.kubernetes.io/name: interference }
      containers:
        - name: interference
          image: mesh-interference
          env:
            - { name: MESH_Urls, value: "http://*:5401" }
            - { name: MESH_MetricsPort, value: "9464" }
            - { name: MESH_LogFormat, value: "json" }
            - { name: MESH_Cache__MaxBytes, value: "268435456" }
            - { name: MESH_Shutdown__GraceSeconds, value: "20" }
          ports:
            - { name: grpc, containerPort: 5401 }
            - { name: metrics, containerPort: 9464 }
          startupProbe:
            grpc: { port: 5401, service: liveness }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            grpc: { port: 5401, service: readiness }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: { port: 5401, service: liveness }
            timeoutSeconds: 5
          lifecycle:
            preStop:
              sleep: { seconds: 5 } # Calls keep coming until the pod's removal has spread.
          resources:
            requests: { cpu: 500m, memory: 1Gi }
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
  name: interference
spec:
  clusterIP: None # Headless: the gateway sees each replica, and balances call by call.
  selector: { app.kubernetes.io/name: interference }
  ports:
    - { name: grpc, port: 5401, targetPort: grpc, appProtocol: kubernetes.io/h2c }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: interference
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: interference }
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
  name: interference
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: interference }
