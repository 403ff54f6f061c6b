"""Guo, Dong, Srivastava and Zajac, "Record Linkage with Uniqueness Constraints and Erroneous
Values": linkage and fusion at once, by clustering a graph of values."""
