"""`resolve`, for the data frames of pandas, Polars and Arrow."""
