"""Signs: which few detours to signpost, and with what margins."""
