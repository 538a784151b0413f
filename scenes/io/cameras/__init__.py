"""Camera paths in files: our own TOML, `.chan` and animated glTF."""
