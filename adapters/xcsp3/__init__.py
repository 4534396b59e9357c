"""XCSP3 in and out. Private: it serves the command and the PyCSP3 adapter."""
