"""What a question to a recording needs of the compiler: a spec's names, and its expression language."""
