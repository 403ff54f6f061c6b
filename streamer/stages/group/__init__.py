"""The group stage: changed clusters in, group events out."""
