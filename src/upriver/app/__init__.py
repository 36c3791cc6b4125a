"""`upriver app`: a local server, and the page in which a study is done by pointing."""

from upriver.app.serving import serve

__all__ = ["serve"]
