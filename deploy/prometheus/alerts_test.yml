# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 5m

tests:
  - name: only the rule whose leaves have shifted drifts
    interval: 5m
    input_series:
      - {series: 'optrule_decisions_total{rule="shifted", version="1", leaf="0"}', values: 0+95x30}
      - {series: 'optrule_decisions_total{rule="shifted", version="1", leaf="1"}', values: 0+5x30}
      - {series: 'optrule_decisions_total{rule="steady", version="1", leaf="0"}', values: 0+55x30}
      - {series: 'optrule_decisions_total{rule="steady", version="1", leaf="1"}', values: 0+45x30}
      - {series: 'optrule_leaf_training_share{rule="shifted", version="1", leaf="0"}', values: 0.5x30}
      - {series: 'optrule_leaf_training_share{rule="shifted", version="1", leaf="1"}', values: 0.5x30}
      - {series: 'optrule_leaf_training_share{rule="steady", version="1", leaf="0"}', values: 0.5x30}
      - {series: 'optrule_leaf_training_share{rule="steady", version="1", leaf="1"}', values: 0.5x30}
    alert_rule_test:
      - eval_time: 2h
        alertname: OptruleLeafDrift
        exp_alerts:
          - exp_labels: {severity: warning, rule: shifted, version: "1"}
            exp_annotations: {summary: shifted decides very differently than in training.}
