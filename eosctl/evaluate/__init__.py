"""The one way from inputs to results, statuses and explanations."""
