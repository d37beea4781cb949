"""Checking a scan against itself, and finding its axis."""
