"""From an original part, its mounts and a design to one blended solid."""
