"""The part that the user brings: its shape, its mounts, and marking them by a click."""
