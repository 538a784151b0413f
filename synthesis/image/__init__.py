"""Image files, colour, masks, and what is measured on a whole picture."""
