"""The same methods over HTTP and JSON, and the pages that show them."""
