"""What users call. The package exports it."""
