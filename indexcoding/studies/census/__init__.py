"""The best code and bound for each instance of a collection."""
