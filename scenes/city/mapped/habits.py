"""How a town builds, for the buildings whose tags do not say."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from scenes.city.maps.areas import StreetMap
from scenes.city.maps.survey import Footprint, Survey

STOREY_METRES = 3.3
_FEWEST_MEASURED, _NEIGHBOURS = 10, 7
_USUAL_STOREYS, _MOST_STOREYS, _QUAY_STOREYS = 3.2, 8, 2.5
_QUAY_METRES = 12.0


class Habits:
    """`streets` is None for bare footprints.

    A `northern` town has metal roofs, and a `southern` one has no brick walls.
    """

    def __init__(self, survey: Survey, streets: StreetMap | None) -> None:
        latitude, longitude = survey.origin or (48, 0)
        self.in_streets = streets is not None
        self.northern = abs(latitude) > 50
        self.southern = self.in_streets and (
            abs(latitude) < 33 or (latitude < 47 and longitude > -30)
        )
        measured = [one for one in survey.footprints if one.levels or one.height]
        self._known = np.array(
            [one.levels or (one.height or 0) / STOREY_METRES for one in measured]
        )
        middles = shapely.get_coordinates(shapely.centroid([one.shape for one in measured]))
        self._tree = KDTree(middles) if len(measured) >= _FEWEST_MEASURED else None
        self._quays = (
            streets.sea.buffer(_QUAY_METRES, quad_segs=1) if streets else shapely.Polygon()
        )
        shapely.prepare(self._quays)

    def storeys(self, footprint: Footprint) -> float:
        """Like those of the measured buildings, where there are enough of them to go by."""
        shape = footprint.shape
        if self._tree is None or not self.in_streets:
            usual = (
                min(float(np.median(self._known)), _MOST_STOREYS) if self._tree else _USUAL_STOREYS
            )
            return float(usual * min(shape.area / 110, 4) ** 0.3)
        away, near = self._tree.query(shape.centroid.coords[0], _NEIGHBOURS)
        # Mappers measure the tall and the grand first.
        usual = np.percentile(self._known[near], 40)
        usual = min(np.interp(away[0], (200, 800), (usual, _USUAL_STOREYS)), _MOST_STOREYS - 1)
        most = _QUAY_STOREYS if self._quays.intersects(shape) else np.inf
        return float(min(usual * min(shape.area / 350, 1.3) ** 0.3, most))
