"""The report of a run of pddsparse."""
