"""Reading and writing the files that both scenes take: text, TOML, models and camera paths."""
