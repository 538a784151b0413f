"""GLSL 330 sources, read by `engine`. `#include "name.glsl"` names a file in this folder."""

__all__: list[str] = []
