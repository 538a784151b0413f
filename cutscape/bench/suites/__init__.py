"""One module for each suite of `cutscape bench`."""
