apiVersion: 1
providers:
  - {name: optrule, type: file, options: {path: /etc/grafana/dashboards}}
