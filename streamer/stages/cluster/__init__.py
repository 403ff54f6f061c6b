"""The cluster stage: a job and its edges in, events out."""
