"""The worker process: its stages, each in a thread, and what watches them."""
