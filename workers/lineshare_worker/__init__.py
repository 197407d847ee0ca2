"""The processes that run jobs and look after the queue. Not a public interface."""
