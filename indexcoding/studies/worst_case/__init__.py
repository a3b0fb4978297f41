"""The worst case over all shuffles, searched from both sides as resumable tasks."""
