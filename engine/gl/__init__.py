"""OpenGL objects and their owners: the context, textures, programs and targets."""
