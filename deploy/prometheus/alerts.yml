# Scrape the workers of each data set as one job. docs/deploy.md says what to do about each alert.
groups:
  - name: streamer
    rules:
      - alert: StreamerDown
        # The second part fires for a day after one job vanishes while others remain.
        expr: |
          absent(streamer_writer)
            or (count by (job) (last_over_time(streamer_writer[1d]))
              unless count by (job) (streamer_writer))
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No worker can be scraped.}

      - alert: StreamerNoWriter
        expr: max by (job) (streamer_writer) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No worker is the cluster writer.}

      - alert: StreamerStalled
        expr: |
          max by (job) (streamer_input_lag) > 0
            unless sum by (job) (rate(streamer_batch_seconds_count{stage="cluster"}[5m])) > 0
            unless max by (job) (streamer_paused) == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: Input is waiting and none is being resolved.}

      # The lag gauge stands still while Kafka or the store is unreachable. This covers that.
      - alert: StreamerStageNotReady
        expr: max by (job, stage) (streamer_stage_ready) == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: No worker can run this stage.}

      # Not streamer_lost_input, since nothing tells how much was unread in a deleted topic.
      - alert: StreamerLostInput
        expr: max by (job) (streamer_lost_input_partitions) > 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: Input was lost before it could be resolved.}

      - alert: StreamerLagHigh
        expr: |
          max by (job) (streamer_input_lag) > 100000
            unless max by (job) (streamer_paused) == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: The workers are far behind the input.}

      - alert: StreamerDeadLetters
        expr: sum by (job) (increase(streamer_dead_letters_total[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: Messages were rejected.}

      # Five times the usual rate, once an hour's history shows what is usual. The floor keeps a
      # quiet data set from alerting on a handful.
      - alert: StreamerMergeSpike
        expr: |
          sum by (job) (increase(streamer_merges_total[10m])) > 100
            and sum by (job) (rate(streamer_merges_total[10m]))
              > 5 * avg_over_time(sum by (job) (rate(streamer_merges_total[10m]))[6h:5m] offset 10m)
            and count by (job) (streamer_merges_total offset 1h)
        labels: {severity: warning}
        annotations: {summary: Clusters are merging far faster than usual.}

      - alert: StreamerOversizedComponents
        expr: sum by (job) (increase(streamer_oversized_total[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: A component is past exact_limit.}

      - alert: StreamerPaused
        expr: max by (job) (streamer_paused) == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: The data set is still paused.}
