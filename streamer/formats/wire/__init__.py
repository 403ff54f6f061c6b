"""The parts of reading a Kafka message: its bytes, its envelope, its types and its columns."""
