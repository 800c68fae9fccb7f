"""The model that takes every field, one family of constraints a feature."""
