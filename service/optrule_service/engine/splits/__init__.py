"""The kinds of split, one a file, and the candidates that a search chooses from."""
