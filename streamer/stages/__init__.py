"""The pipeline's steps: a batch in, writes and messages out."""
