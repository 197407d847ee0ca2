"""The recommend job: shared tasks, rule, thresholds and buffers, chosen together by simulation."""
