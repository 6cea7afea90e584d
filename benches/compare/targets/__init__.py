"""The targets, a file per family."""

from . import barrier, diameters, harness, medians, radii, readers, terrain, towers

FAMILIES = {
    "towers": towers.TARGETS,
    "terrain": terrain.TARGETS,
    "radii": radii.TARGETS,
    "diameters": diameters.TARGETS,
    "medians": medians.TARGETS,
    "barrier": barrier.TARGETS,
    "readers": readers.TARGETS,
    "harness": harness.TARGETS,
}
