"""One module per kind of job, whose `show(console, request, result)` prints its result."""
