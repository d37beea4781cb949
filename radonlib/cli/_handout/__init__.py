"""The book's notebooks as they are handed out, by the command and by the site."""

from ._edition import edition, notebooks_in
from ._glossary import read_linked, terms_in

__all__ = ["edition", "notebooks_in", "read_linked", "terms_in"]
