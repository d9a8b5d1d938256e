"""One module to a file format: readers and writers."""
