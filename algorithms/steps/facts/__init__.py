"""The table of principal facts: its columns, its checks and its header."""
