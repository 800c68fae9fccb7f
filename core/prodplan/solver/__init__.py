"""The one place that creates models, runs them and reads their status."""
