"""Relaxations: the unary and binary constraints that a user's constraint implies."""
