"""Traffic: the lanes of a city's streets, and the cars on them at any time."""
