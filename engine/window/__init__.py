"""The window, its input, and what is drawn over a frame."""
