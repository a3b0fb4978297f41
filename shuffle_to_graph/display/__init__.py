"""Tables, and escaping that keeps users' names as plain text in every format."""
