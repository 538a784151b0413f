"""Small OpenStreetMap files, laid out in metres round a known origin."""

import math
from xml.sax.saxutils import quoteattr

from pyproj import Geod

ORIGIN = (46.5, 8.0)
_EARTH = Geod(ellps="WGS84")


def degrees(x, y):
    """Longitude and latitude, along the geodesic from the origin."""
    return _EARTH.fwd(ORIGIN[1], ORIGIN[0], math.degrees(math.atan2(x, y)), math.hypot(x, y))[:2]


def box(x, y, width, depth=None):
    """A closed, anticlockwise ring from its south-west corner."""
    depth = depth or width
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth), (x, y)]


def _tags(tags):
    return "".join(
        f"<tag k={quoteattr(k.replace('__', ':'))} v={quoteattr(str(v))}/>" for k, v in tags.items()
    )


class Map:
    """In a tag's key, two underscores stand for a colon."""

    def __init__(self):
        self._nodes, self._node_tags, self._ways, self._relations = {}, {}, [], []

    def node(self, point, **tags):
        self._node_tags.setdefault(point, {}).update(tags)
        return self._nodes.setdefault(point, len(self._nodes) + 1)

    def way(self, points, **tags):
        refs = "".join(f'<nd ref="{self.node(point)}"/>' for point in points)
        self._ways.append(f'<way id="{len(self._ways) + 1}" version="1">{refs}{_tags(tags)}</way>')
        return len(self._ways)

    def multipolygon(self, outer, inner=(), **tags):
        roles = [(line, "outer") for line in outer] + [(line, "inner") for line in inner]
        members = "".join(
            f'<member type="way" ref="{self.way(line)}" role="{role}"/>' for line, role in roles
        )
        tags = _tags(tags | {"type": "multipolygon"})
        self._relations.append(
            f'<relation id="{len(self._relations) + 1}" version="1">{members}{tags}</relation>'
        )

    def write(self, path, reach=1e9):
        """As an extract has it, with no node that lies farther out than `reach`."""
        nodes = [
            '<node id="{}" version="1" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
                number, *degrees(*point), _tags(self._node_tags[point])
            )
            for point, number in self._nodes.items()
            if max(map(abs, point)) <= reach
        ]
        path.write_text(
            '<osm version="0.6">' + "\n".join(nodes + self._ways + self._relations) + "</osm>"
        )
        return path
