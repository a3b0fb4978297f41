"""``python -m indexcoding`` is the command line."""

from indexcoding.cli import main

if __name__ == "__main__":
    main()
