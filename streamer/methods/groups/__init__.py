"""Group linkage, after Li, Dong, Guo, Maurino and Srivastava, "Robust Group Linkage"."""
