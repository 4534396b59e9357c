"""Adapters between the core and the models that people write."""
