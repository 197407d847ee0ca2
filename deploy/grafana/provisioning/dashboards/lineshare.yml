apiVersion: 1
providers:
  - name: lineshare
    type: file
    options:
      path: /etc/grafana/dashboards
