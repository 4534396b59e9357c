"""CP-SAT, by way of `ortools`."""
