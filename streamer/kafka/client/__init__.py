"""Kafka's clients, and a data set's topics."""
