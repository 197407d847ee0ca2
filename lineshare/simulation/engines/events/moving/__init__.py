"""The loop for rules under which workers leave their stations."""
