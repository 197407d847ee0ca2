"""Limits on what one request may hold."""

MAX_BODY_BYTES = 10 * 1024 * 1024
MAX_UNPACKED_BYTES = 100 * 1024 * 1024
MAX_LOG_BYTES = 150 * 1024 * 1024
MAX_UNPACKED_LOG_BYTES = 400 * 1024 * 1024
MAX_LOG_ROWS = 2_000_000
MAX_JSON_DEPTH = 32
MAX_TASKS = 20_000
MAX_STATIONS = 2_000
MAX_BUFFER = 10_000
MAX_MODELS = 50
MAX_OPERATORS = 100
"""At one station."""
MAX_EQUIPMENT_KINDS = 1_000
MAX_NEEDS = 50
"""Kinds of equipment for one task."""
MAX_GROUPS = 5_000
"""In each of `together` and `apart`."""
MAX_GROUP_SIZE = 1_000
MAX_WORKERS = 2_000
MAX_EDITS = 2_000
MAX_ID_LENGTH = 200
MAX_NAME_LENGTH = 1_000
DEFAULT_TIME_LIMIT = 30.0
MAX_TIME_LIMIT = 3_600.0

# These keep every derived figure finite and within the reach of double precision.
MAX_TIME = 1e9
MIN_TOTAL_TIME = 1e-6
MAX_COST = 1e12
MIN_SPEED = 0.01
MAX_SPEED = 100.0
MIN_PLANNED_EFFICIENCY = 1e-6
MAX_PLANNED_EFFICIENCY = 2.0
MAX_CV = 10.0
MIN_AVAILABILITY = 0.001
MAX_REWORK_RATE = 0.9
MIN_YIELD = 0.01
"""Of the whole line."""
MIN_AWAY_FACTOR = 0.1
MAX_AWAY_FACTOR = 100.0
MAX_AMOUNT = 1e18
MAX_METADATA_ENTRIES = 50
MAX_METADATA_LENGTH = 2_000
"""Of all names and texts together, so that a workbook's cell holds them however they are escaped."""
MAX_EVENTS_AT_ONCE = 10_000
