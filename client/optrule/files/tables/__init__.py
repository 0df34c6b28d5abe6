"""From a file of any kind to a `RawTable` of cells."""
