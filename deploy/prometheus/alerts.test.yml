# Each case lists every alert that fires, so a false alarm fails it too.
rule_files: [alerts.yml]
tests:
  - name: a busy data set with a standby and a quick takeover is quiet
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a", instance="1"}', values: 1x10 0x80}
      - {series: 'streamer_writer{job="a", instance="2"}', values: 0x11 1x80}
      - {series: 'streamer_input_lag{job="a"}', values: 5000x90}
      - {series: 'streamer_batch_seconds_count{job="a", stage="cluster"}', values: 0+60x90}
      - {series: 'streamer_merges_total{job="a"}', values: 0+50x90}
      - {series: 'streamer_dead_letters_total{job="a"}', values: 3x90}
      - {series: 'streamer_oversized_total{job="a"}', values: 3x90}
      - {series: 'streamer_paused{job="a"}', values: 0x90}
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: []
      - expr: *firing
        eval_time: 80m
        exp_samples: []

  - name: an idle data set is not stalled
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_input_lag{job="a"}', values: 0x90}
      - {series: 'streamer_batch_seconds_count{job="a", stage="cluster"}', values: 7x90}
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: []

  - name: no worker was ever scraped
    interval: 1m
    input_series: []
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="StreamerDown"}', value: 1}

  - name: one data set's workers vanish
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x5 stale}
      - {series: 'streamer_writer{job="b"}', values: 1x90}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="StreamerDown"}', value: 1}

  - name: the writer is not replaced
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x5 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="StreamerNoWriter"}', value: 1}

  - name: input waits and no batch was ever applied
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_input_lag{job="a"}', values: 10x90}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="StreamerStalled"}', value: 1}

  - name: batches stop
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_input_lag{job="a"}', values: 10x90}
      - {series: 'streamer_batch_seconds_count{job="a", stage="cluster"}', values: 0+60x10 600x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 12m
        exp_samples: []
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="StreamerStalled"}', value: 1}

  - name: a stage cannot reach its servers
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_stage_ready{job="a", stage="match"}', values: 1x5 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 7m
        exp_samples: []
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="StreamerStageNotReady"}', value: 1}

  - name: input is lost, and then acknowledged
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_lost_input_partitions{job="a"}', values: 0x5 1x60 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="StreamerLostInput"}', value: 1}
      - expr: *firing
        eval_time: 75m
        exp_samples: []

  - name: the lag stays high
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_input_lag{job="a"}', values: 200000x90}
      - {series: 'streamer_batch_seconds_count{job="a", stage="cluster"}', values: 0+60x90}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples: []
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="StreamerLagHigh"}', value: 1}

  - name: one dead letter
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_dead_letters_total{job="a"}', values: 0x5 1x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="StreamerDeadLetters"}', value: 1}
      - expr: *firing
        eval_time: 30m
        exp_samples: []

  - name: merges jump
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_merges_total{job="a"}', values: 0+1x60 100+100x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 60m
        exp_samples: []
      - expr: *firing
        eval_time: 65m
        exp_samples:
          - {labels: '{alertname="StreamerMergeSpike"}', value: 1}

  - name: a handful of merges after none
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_merges_total{job="a"}', values: 0x60 20x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 65m
        exp_samples: []

  - name: a component outgrows the limit
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_oversized_total{job="a"}', values: 0x5 600x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="StreamerOversizedComponents"}', value: 1}

  - name: a pause explains the lag and is itself reported in time
    interval: 1m
    input_series:
      - {series: 'streamer_writer{job="a"}', values: 1x90}
      - {series: 'streamer_paused{job="a"}', values: 1x90}
      - {series: 'streamer_input_lag{job="a"}', values: 200000x90}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: []
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - {labels: '{alertname="StreamerPaused"}', value: 1}
