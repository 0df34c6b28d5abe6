"""Rules and results to look at: HTML for notebooks and pages, maps, frames and plots."""
