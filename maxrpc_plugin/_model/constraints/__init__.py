"""The kinds of constraint, grouped as in the XCSP3 specification."""
