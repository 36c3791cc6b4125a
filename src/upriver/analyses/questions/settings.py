"""Which guesses are confirmed, and how much work goes into weighing the others."""

from pydantic import Field

from upriver.common.options import Options


class QuestionSettings(Options):
    """The guesses that could move the answer. tables/questions.csv lists them."""

    confirmed: dict[str, bool] = {}
    """A question's id = true, to keep its guess and be asked no more."""
    effort_s: float = Field(2.0, ge=0)
    """Rough seconds for solving the alternatives. The machine's speed changes no result."""
