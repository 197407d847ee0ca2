"""What `import lineshare` offers. Only the names that it exports are public."""
