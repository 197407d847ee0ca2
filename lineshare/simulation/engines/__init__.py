"""The engines: `events` runs everything, and `serial` and `brigade` run simpler lines faster."""
