"""The JSON form of lines, requests and results, and the benchmark formats."""
