# Prometheus alerting rules. The table of failures in docs/operations.md says what to do about each.
groups:
  - name: weft
    rules:
      - alert: WeftStageHasNoWorkers
        expr: max by (namespace, stage) (weft_stage_workers) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No {{ $labels.stage }} worker is running, so nothing that misses the cache compiles."}
      - alert: WeftStageIsBehind
        expr: sum by (namespace, stage) (weft_stage_backlog) > 10 * max by (namespace, stage) (weft_stage_workers)
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.stage }} stage has over ten tasks for each thread. Add replicas."}
      - alert: WeftCompilationsFail
        expr: >-
          sum by (namespace) (rate(weft_compile_duration_seconds_count{outcome=~"internal|unavailable|aborted"}[5m]))
          > 0.01 * sum by (namespace) (rate(weft_compile_duration_seconds_count[5m]))
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Over 1% of files fail through no fault of their own."}
      - alert: WeftDeadLetters
        expr: sum by (namespace, stage) (increase(weft_dead_letters_total[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A record of the {{ $labels.stage }} stage went to the dead-letter topic."}
      - alert: WeftTasksAreRetried
        expr: sum by (namespace, reason) (rate(weft_task_retries_total[10m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Tasks keep being sent again, for the reason {{ $labels.reason }}."}
      - alert: WeftRedisFails
        expr: sum by (namespace) (rate(weft_redis_errors_total[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Redis refuses commands or does not answer. Builds are slower, and jobs wait."}
      - alert: WeftTurnsCallsAway
        expr: sum by (namespace, reason) (rate(weft_refusals_total{reason!="token"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Clients are told to back off, at the {{ $labels.reason }} limit."}
