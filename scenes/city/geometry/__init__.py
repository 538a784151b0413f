"""From a plan to triangles: walls, roofs, ground, trees and props."""
