"""Mending the faults of a scan."""
