"""The holes and flat faces of a closed mesh, which mounts are made from."""
