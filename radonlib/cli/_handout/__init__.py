"""The book's notebooks as they are handed out, by the command and by the site."""

from ._edition import edition, notebooks_in

__all__ = ["edition", "notebooks_in"]
