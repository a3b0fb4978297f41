"""Tables, escaping, and codes and proofs as text. Users' names stay plain text throughout."""
