"""Frames, videos, maps and reports, into files."""
