"""The book's example scans, and where they come from."""
