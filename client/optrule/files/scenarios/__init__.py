"""From a `RawTable` to `Scenarios`."""
