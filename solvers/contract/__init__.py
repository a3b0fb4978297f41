"""What every method takes and gives, the check on what it gives, and ways to shrink a problem."""
