"""From a file of any kind to a `Table` of cells."""
