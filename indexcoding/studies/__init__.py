"""What a user asks for: each study runs solvers or bounds, and returns a result to show."""
