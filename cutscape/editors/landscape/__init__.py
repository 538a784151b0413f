"""The landscape's window: sculpting, placing models, and export."""
