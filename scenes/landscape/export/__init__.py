"""A place as a glTF file."""
