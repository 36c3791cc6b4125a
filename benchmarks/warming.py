"""Lets a small first case load and compile the loops, so that a timed one need not."""

from upriver.common import compiled


def compile_at_first_use() -> None:
    compiled._WORTH_LOADING_S = compiled._WORTH_COMPILING_S = 0
