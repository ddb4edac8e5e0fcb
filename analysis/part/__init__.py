"""The verdict on a part."""
