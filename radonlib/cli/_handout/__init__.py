"""The book's notebooks as they are handed out, by the command and by the site."""

from ._edition import edition, notebooks_in
from ._glossary import terms_in, with_links

__all__ = ["edition", "notebooks_in", "terms_in", "with_links"]
