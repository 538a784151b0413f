"""Trains the heads of `synthesis.vision`: `python -m cutscape.training --help`."""
