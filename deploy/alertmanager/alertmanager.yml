route:
  receiver: operators
  group_by: [alertname]
  repeat_interval: 4h

# Alerts show on Alertmanager's own page. To be told of them, give the receiver a way to reach you, such as:
#   webhook_configs: [{url: "https://chat.example/hook"}]
receivers:
  - name: operators

# While Redis is away, these only repeat it.
inhibit_rules:
  - source_matchers: [alertname = LineshareRedisDown]
    target_matchers: [alertname = LineshareServerErrors]
