"""A proxy and a style made into land, keyframes and woods that the world fixes. No OpenGL."""
