"""The landscape as a place: land, keyframes and woods that the world fixes, not the camera."""
