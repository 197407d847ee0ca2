"""The search behind recommend: shared tasks, rule, thresholds and buffers, chosen together."""
