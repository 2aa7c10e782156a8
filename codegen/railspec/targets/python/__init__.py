"""`<id>.py`: the classes of a spec, each with its one reader and writer. Codecs and layers both use them."""
