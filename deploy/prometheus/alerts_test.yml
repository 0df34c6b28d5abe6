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

  - name: pods that are scraped by annotation alert too, and other pods do not
    interval: 1m
    input_series:
      - {series: 'up{job="pods", instance="ours"}', values: 1x5 0x30}
      - {series: 'up{job="pods", instance="theirs"}', values: 0x35}
      - {series: 'optrule_store_up{job="pods", instance="ours"}', values: 1x5 stale}
      - {series: 'optrule_operations_total{job="pods", outcome="failed"}', values: 0x5 1x30}
      - series: 'grpc_server_handled_total{job="pods", grpc_service="optrule.v1.RuleService", grpc_code="Unavailable"}'
        values: 0+10x35
    alert_rule_test:
      - eval_time: 30m
        alertname: OptruleDown
        exp_alerts:
          - exp_labels: {severity: critical, job: pods, instance: ours}
            exp_annotations: {summary: ours does not answer.}
      - eval_time: 30m
        alertname: OptruleServerErrors
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: More than 1% of calls fail through no fault of the caller.}
      - eval_time: 30m
        alertname: OptruleTrainingFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "A training in the background has failed. The log's 'operation ended' says why."

  - name: a server that never comes up alerts
    interval: 1m
    input_series:
      - {series: 'up{job="optrule", instance="ours"}', values: 0x35}
    alert_rule_test:
      - eval_time: 30m
        alertname: OptruleAbsent
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No optrule server is up, or none is scraped."}

  - name: a server that is up and sheds calls is overloaded, and not absent
    interval: 1m
    input_series:
      - {series: 'optrule_store_up{job="optrule", instance="ours"}', values: 1x35}
      - series: 'grpc_server_handled_total{grpc_service="optrule.v1.RuleService", grpc_method="Route", grpc_code="OK"}'
        values: 0+90x35
      - series: 'grpc_server_handled_total{grpc_service="optrule.v1.RuleService", grpc_method="Route", grpc_code="ResourceExhausted"}'
        values: 0+10x35
    alert_rule_test:
      - {eval_time: 30m, alertname: OptruleAbsent, exp_alerts: []}
      - eval_time: 30m
        alertname: OptruleOverloaded
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "More than 1% of Route calls are shed, or miss their deadlines."}

  - name: a sign that is taken far more often than in training alerts
    interval: 1m
    input_series:
      - {series: 'optrule_signs_read_total{rule="trip", version="1", sign="2"}', values: 0+10x120}
      - {series: 'optrule_signs_taken_total{rule="trip", version="1", sign="2"}', values: 0+6x120}
      - {series: 'optrule_sign_training_share{rule="trip", version="1", sign="2"}', values: 0.1x120}
    alert_rule_test:
      - eval_time: 2h
        alertname: OptruleSignDrift
        exp_alerts:
          - exp_labels: {severity: warning, rule: trip, version: "1", sign: "2"}
            exp_annotations: {summary: "Sign 2 of trip is taken very differently than in training."}

  - name: a feed that is dead alerts, and so does one that has lost many readings
    interval: 1m
    input_series:
      - {series: 'optrule_feed_age_seconds{feed="dead"}', values: 0+60x30}
      - {series: 'optrule_feed_max_age_seconds{feed="dead"}', values: 900x30}
      - {series: 'optrule_feed_coverage{feed="dead"}', values: 1x15 0x14}
      - {series: 'optrule_feed_age_seconds{feed="thin"}', values: 30x30}
      - {series: 'optrule_feed_max_age_seconds{feed="thin"}', values: 900x30}
      - {series: 'optrule_feed_coverage{feed="thin"}', values: 0.5x30}
    alert_rule_test:
      - {eval_time: 14m, alertname: OptruleFeedQuiet, exp_alerts: []}
      - eval_time: 30m
        alertname: OptruleFeedQuiet
        exp_alerts:
          - exp_labels: {severity: critical, feed: dead}
            exp_annotations: {summary: "The feed dead has gone quiet, so all its readings count as empty."}
      - eval_time: 30m
        alertname: OptruleFeedCoverage
        exp_alerts:
          - exp_labels: {severity: warning, feed: thin}
            exp_annotations: {summary: "More than a fifth of the readings of the feed thin are empty or too old."}
