"""Procedural trees: their geometry, their impostors, and woods of them on the GPU."""
