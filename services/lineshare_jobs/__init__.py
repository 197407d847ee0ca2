"""Job records, keys and the queue: the only code that talks to Redis. Not a public interface."""
