"""Edge lists, as text, Parquet or messages."""
