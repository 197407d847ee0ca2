"""The engines: `events` runs everything, and `serial` and `brigade` run plain lines much faster."""
