"""What the studies return and the files hold."""
