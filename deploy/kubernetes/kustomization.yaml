apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: eddy
resources:
  - daemonset.yaml
  - services.yaml
images:
  - name: eddy
    newName: eddy # Where you pushed the image.
    newTag: 0.1.0
configMapGenerator:
  - name: eddy
    literals:
      - EDDY_ORIGIN=https://video.example.com
      - EDDY_SITE=default
      - EDDY_DISK_CACHE=10GiB
      - EDDY_LOG_FORMAT=json
