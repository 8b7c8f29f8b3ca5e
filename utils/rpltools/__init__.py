"""What the project's Python programs share: running the compiler, and showing results."""
