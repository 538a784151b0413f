"""What the patch-based methods share: a prepared source, a canvas, matching, cuts and blending."""
