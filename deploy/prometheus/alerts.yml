# No rule names a job, since each way of scraping calls it something else.
groups:
  - name: optrule
    rules:
      - alert: OptruleDown
        expr: up == 0 and on (job, instance) max_over_time(optrule_store_up[7d])
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      # OptruleDown knows only the servers that have answered before.
      - alert: OptruleAbsent
        expr: absent(optrule_store_up)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No optrule server is up, or none is scraped."

      - alert: OptruleStoreDown
        expr: optrule_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its store, or is too old for its schema."

      - alert: OptruleServerErrors
        expr: |
          sum(rate(grpc_server_handled_total{grpc_service="optrule.v1.RuleService", grpc_code=~"Internal|Unavailable|Aborted"}[5m]))
            / sum(rate(grpc_server_handled_total{grpc_service="optrule.v1.RuleService"}[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "More than 1% of calls fail through no fault of the caller."

      - alert: OptruleOverloaded
        expr: |
          sum(rate(grpc_server_handled_total{grpc_service="optrule.v1.RuleService", grpc_method="Route", grpc_code=~"ResourceExhausted|DeadlineExceeded"}[5m]))
            / sum(rate(grpc_server_handled_total{grpc_service="optrule.v1.RuleService", grpc_method="Route"}[5m])) > 0.01
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of Route calls are shed, or miss their deadlines."

      - alert: OptruleRouteSlow
        expr: |
          histogram_quantile(0.99, sum by (le) (
            rate(grpc_server_handling_seconds_bucket{grpc_service="optrule.v1.RuleService", grpc_method="Route"}[5m]))) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One Route in a hundred takes more than 50 ms."

      - alert: OptruleTrainingFailed
        expr: sum(increase(optrule_operations_total{outcome=~"failed|partly-failed"}[12h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A training in the background has failed. The log's 'operation ended' says why."

      - alert: OptruleJobsWaiting
        expr: optrule_jobs{state="queued"} > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Jobs have been waiting for a worker on {{ $labels.instance }} for half an hour."

      # Half the summed differences: the share of decisions that would have to change leaves.
      # A day's window, because rush hours alone move the shares of a shorter one.
      - alert: OptruleLeafDrift
        expr: |
          sum by (rule, version) (abs(
            sum by (rule, version, leaf) (increase(optrule_decisions_total[1d]))
              / ignoring (leaf) group_left ()
                (sum by (rule, version) (increase(optrule_decisions_total[1d])) > 100)
            - max by (rule, version, leaf) (optrule_leaf_training_share)
          )) / 2 > 0.3
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.rule }} decides very differently than in training."

      - alert: OptruleSignDrift
        expr: |
          abs(
            sum by (rule, version, sign) (increase(optrule_signs_taken_total[1d]))
              / (sum by (rule, version, sign) (increase(optrule_signs_read_total[1d])) > 100)
            - max by (rule, version, sign) (optrule_sign_training_share)
          ) > 0.3
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Sign {{ $labels.sign }} of {{ $labels.rule }} is taken very differently than in training."

      - alert: OptruleFallbacks
        expr: |
          sum by (rule) (rate(optrule_fallbacks_total[30m]))
            > 0.1 * sum by (rule) (rate(optrule_decisions_total[30m]))
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.rule }} often falls back: readings are missing, or edges closed."

      - alert: OptruleReadingsOutOfRange
        expr: |
          sum by (rule, reading) (rate(optrule_readings_out_of_range_total[1h]))
            > on (rule) group_left 0.2 * sum by (rule) (rate(optrule_decisions_total[1h]))
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.reading }} is often outside what {{ $labels.rule }} was trained on."

      - alert: OptruleFeedQuiet
        expr: max by (feed) (optrule_feed_age_seconds - optrule_feed_max_age_seconds) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The feed {{ $labels.feed }} has gone quiet, so all its readings count as empty."

      - alert: OptruleFeedCoverage
        expr: 0 < min by (feed) (optrule_feed_coverage) < 0.8
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "More than a fifth of the readings of the feed {{ $labels.feed }} are empty or too old."
