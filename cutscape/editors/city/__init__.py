"""The city's window: picking and editing walls."""
