"""The crude geometry that is painted: built in, imported or sculpted."""
