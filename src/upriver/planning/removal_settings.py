"""What is estimated about a removal, where the barrier list does not say."""

from upriver.common.options import Options


class RemovalEstimates(Options):
    pass
