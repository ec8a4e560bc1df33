apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mesh
labels:
  - pairs: { app.kubernetes.io/part-of: mesh }
    includeTemplates: true
resources:
  - namespace.yaml
  - network-policies.yaml
  - gateway.yaml
  - interference.yaml
  - scheduler.yaml
  - solver-dual.yaml
  - solver-milp.yaml
images:
  - { name: mesh-gateway, newTag: 0.1.0 }
  - { name: mesh-interference, newTag: 0.1.0 }
  - { name: mesh-scheduler, newTag: 0.1.0 }
  - { name: mesh-solver-dual, newTag: 0.1.0 }
  - { name: mesh-solver-milp, newTag: 0.1.0 }
