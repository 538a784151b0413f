"""Labelled photos as styles, and the light in them."""
