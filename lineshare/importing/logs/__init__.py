"""Event logs as systems export them. Only `request` loads without pandas."""
