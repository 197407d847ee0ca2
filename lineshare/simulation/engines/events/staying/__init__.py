"""The loop for rules under which workers stay, so that a place and its worker are one."""
