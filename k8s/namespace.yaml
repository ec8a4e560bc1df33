apiVersion: v1
kind: Namespace
metadata:
  name: mesh
  labels:
    pod-security.kubernetes.io/enforce: restricted
