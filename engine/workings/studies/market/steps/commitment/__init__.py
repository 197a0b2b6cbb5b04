"""Which units to run, worked by dynamic programming or by a priority list. `choice.py` picks the method."""
