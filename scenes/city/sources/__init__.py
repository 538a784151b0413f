"""The pictures that a city is made from: facade sources and close-ups of materials."""
