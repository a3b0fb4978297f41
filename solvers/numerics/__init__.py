"""What searches compute with: fields, matrices, LPs, CP-SAT, the clock and processes."""
