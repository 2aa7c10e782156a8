"""What Construct has no single part for. A generated module gets a copy of the functions that it uses."""
