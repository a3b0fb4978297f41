"""Results as text and tables, with users' names kept as plain text."""
