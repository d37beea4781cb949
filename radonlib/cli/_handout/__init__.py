"""The book's notebooks as they are handed out, by the command and by the site."""

from ._edition import edition, notebooks_in
from ._glossary import terms_in, with_links
from ._stubs import stub

__all__ = ["edition", "notebooks_in", "stub", "terms_in", "with_links"]
