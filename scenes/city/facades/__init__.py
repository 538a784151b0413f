"""Making, editing and baking each wall's facade."""
