"""Synthesis and reprojection of the view, and what they give the renderer."""
