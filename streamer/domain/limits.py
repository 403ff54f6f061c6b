"""What a record may hold. Each limit is far above real use, and the docs state them all."""

ID_LENGTH = 1_000
SOURCE_LENGTH = 500
FIELDS = 2_000
NAME_LENGTH = 1_000
VALUE_LENGTH = 250_000
VALUES_IN_A_FIELD = 10_000
NESTING = 32
# A record's fields as JSON. With its identity twice over, as key and in the envelope, that is
# under the 1,000,000 bytes that librdkafka sends in one message.
RECORD_BYTES = 950_000
# A message or a line. A Debezium message holds a schema and the row twice.
MESSAGE_BYTES = 4_000_000
