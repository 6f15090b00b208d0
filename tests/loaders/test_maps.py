import io
import math

import numpy as np
import pytest
from PIL import Image

from waybase_loaders import read_graph, source_files

HEADER = "type octile\nheight 2\nwidth 4\n"
WALL = math.inf


def picture(pixels, format="PNG", dtype=np.uint8):
    content = io.BytesIO()
    Image.fromarray(np.array(pixels, dtype)).save(content, format)
    return content.getvalue()


def test_terrain_is_as_the_benchmarks_read_it(load):
    grid = load("a.map", HEADER + "map\n.GS.\n@OTW\n").graph
    assert (grid.cells.tolist(), grid.moves) == ([[1] * 4, [WALL] * 4], 8)


def test_header_gives_terrains_their_costs(load):
    grid = load("a.map", HEADER + "swamp 10\nwater 2.5\ntree +inf\nmap\n.GS.\n@OTW\n", moves=4).graph
    assert (grid.cells.tolist(), grid.moves) == ([[1, 1, 10, 1], [WALL, WALL, WALL, 2.5]], 4)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("map\n....\n...\n", "a.map line 6: the row has 3 cells, not 4"),
        ("map\n....\n", "ends after 1 of 2 rows"),
        ("map\n....\n....\n....\n", "line 7: there are more than the 2 rows"),
        ("map\n..x.\n....\n", 'line 5: "x" at x = 2 is not a terrain'),
        ("swamp -1\nmap\n....\n....\n", 'line 4: swamp "-1" is negative'),
        ("", 'ends before the line "map"'),
    ],
)
def test_faulty_map_is_refused_by_line(refusal, rest, message):
    assert message in refusal("a.map", HEADER + rest)


def test_options_that_would_be_ignored_are_refused(refusal):
    assert "moves= must be 4 or 8" in refusal("a.map", HEADER + "map\n....\n....\n", moves=6)
    assert "cost= does not apply" in refusal("a.map", HEADER + "map\n....\n....\n", cost="length")


@pytest.mark.parametrize(
    "content",
    [
        picture([[254, 205, 0]]),
        picture([[254, 205, 0]], "PPM"),
        picture([[65000, 50000, 300]], dtype=np.uint16),
        picture([[[255, 255, 255, 255], [255, 255, 255, 0], [255, 0, 0, 255]]]),
    ],
    ids=["PNG", "PGM", "16 bits", "transparent"],
)
def test_only_white_pixels_are_open(load, content):
    assert load("floor", content).graph.cells.tolist() == [[1, WALL, WALL]]


@pytest.mark.parametrize(
    ("settings", "cells"),
    [
        ("free_thresh: 0.196", [1, WALL, WALL, WALL]),
        ("free_thresh: 0.25", [1, WALL, WALL, WALL]),
        ("free_thresh: 0.25\nnegate: 1", [WALL, WALL, WALL, 1]),
        ("free_thresh: 0.25\nmode: raw", [WALL, WALL, WALL, 1]),
    ],
)
def test_ros_map_follows_its_thresholds(save, settings, cells):
    image = save("floor.pgm", picture([[254, 205, 50, 0]], "PPM"))
    path = save("floor.yaml", f"image: /home/robot/floor.pgm\nresolution: 0.05\n{settings}\n")
    loaded = read_graph(path)
    assert loaded.graph.cells.tolist() == [cells] and "0.05 m" in loaded.understood["cost"]
    assert source_files(path) == [path, image]


def test_ros_map_needs_its_image(refusal):
    assert '"floor.pgm" was not found' in refusal("floor.yaml", "image: floor.pgm\n")
    assert "image: map.pgm" in refusal("floor.yaml", "services: []\n")
