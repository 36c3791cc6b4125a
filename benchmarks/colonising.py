"""The default rates of colonising, beside three Baltic rivers in which a barrier was opened.

Each river is two reaches with the preset salmon: a full one below, and an empty one above. The
figure is the fry density above over that below. Areas and densities are from the parr surveys
of Swedish and Estonian institutes, as compiled for ICES.
"""

import numpy as np

from upriver.analyses.recovery import RecoverySettings
from upriver.analyses.recovery.projection import project_with_strays
from upriver.network import Passage, River
from upriver.population import RiverState, Stock, preset

# Hectares below and above, the years compared, and fry per 100 m² above and below in them.
OPENINGS = {
    "Vasalemma": (2.4, 5.0, range(1, 7), 13, 73),
    "Valgejõgi": (2.9, 1.74, range(1, 9), 7.5, 39),
    "Mörrumsån": (32.4, 3.0, range(11, 22), 45, 46),
}


def projected(below_ha: float, above_ha: float, years: range, rates: RecoverySettings) -> float:
    area = np.array([below_ha, above_ha])
    river, salmon = River.from_downstream([-1, 0], [1]), Stock.of(preset("salmon"), area)
    today, after = (RiverState.of(river, [salmon], Passage.of(up)).stock_states[0] for up in (0, 1))
    course = project_with_strays(today, after, rates, years[-1], [])
    below, above = np.mean([year.fry / area for year in course][years[0] - 1 :], axis=0)
    return above / below


if __name__ == "__main__":
    for name, (below_ha, above_ha, years, above, below) in OPENINGS.items():
        tried = {
            rate: projected(below_ha, above_ha, years, RecoverySettings(strays_within_basin=rate))
            for rate in (0.02, 0.05, 0.1, 0.2)
        }
        found = ", ".join(f"{ratio:.2f} at {rate}" for rate, ratio in tried.items())
        print(f"{name}: counted {above / below:.2f}; projected {found}")
