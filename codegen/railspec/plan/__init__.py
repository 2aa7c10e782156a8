"""What the targets need to know about a spec, worked out once."""
