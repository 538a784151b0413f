"""One module for each command: its options, and their checks."""
