"""The service: topics, worker, publisher, subscriber and replay."""
