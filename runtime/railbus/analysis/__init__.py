"""Tables, filters, statistics and plots of a recording."""
