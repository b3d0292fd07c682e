"""Choosing parameters and machines: by rule, and by learning from many runs."""
