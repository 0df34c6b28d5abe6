"""From a `Table` to `Scenarios`."""
