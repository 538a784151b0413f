"""The synthesized materials of the ground and the roofs."""
