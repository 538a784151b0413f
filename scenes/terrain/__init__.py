"""A heightfield with detail below its data's spacing, and its view-dependent mesh."""
