"""A direction that a table states is obeyed, asked about, or warned of."""

import pytest

import waybase
from tests.loaders.samples import arcs
from waybase import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")

OSMNX = "u,v,key,oneway,reversed,length,from,to / 1,2,0,False,False,10,2,1 / 2,3,0,True,False,20,2,3"
AEQUILIBRAE = "link_id,a_node,b_node,direction,distance / 1,1,2,0,100 / 2,2,3,-1,100 / 3,1,3,1,500"
TIMED = "link_id,a_node,b_node,direction,distance,time_ab,time_ba / 1,1,2,0,100,5,6 / 2,2,3,-1,100,,7 / 3,1,3,1,500,8,0"


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "g.csv").write_text(text.replace(" / ", "\n") + "\n")
        return tmp_path / "g.csv"

    return save


@pytest.fixture
def read(save):
    """The arcs of a table, written as `1>2:10`."""
    return lambda text, **options: " ".join(
        f"{source}>{target}:{cost:g}"
        for source, target, cost in arcs(read_graph(save(text), ReadOptions(**options)).graph)
    )


@pytest.mark.parametrize(
    ("text", "costs"), [(OSMNX, {(1, 3): 30, (2, 1): 10, (3, 1): None}), (AEQUILIBRAE, {(3, 1): 200, (2, 3): 600})]
)
def test_directions_hold_on_the_command_line_and_in_sql(db, cli, save, text, costs):
    assert cli("load", save(text)).status == 0
    db.graph("g").build("labels")
    for ends, cost in costs.items():
        assert cli("route", "g", *ends, "--json").json["cost"] == cost
        assert db.sql("select max(agg_cost) from waybase.route('g', {}, {})".format(*ends))[0][0] == cost


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (OSMNX, {}, "1>2:10 2>1:10 2>3:20"),
        ("source,target,oneway,length,from,to / 1,2,True,10,2,1", {}, "2>1:10"),
        ("u,v,key,oneway,reversed,length / 1,2,0,False,False,10 / 2,1,0,False,True,12", {}, "1>2:10 2>1:12"),
        ("u,v,key,oneway,reversed,length / 1,2,0,False,False,10", {}, "1>2:10 2>1:10"),
        (TIMED, {}, "1>2:100 1>3:500 2>1:100 3>2:100"),
        (TIMED, {"cost": "time"}, "1>2:5 1>3:8 2>1:6 3>2:7"),
        (TIMED, {"cost": "time_ab"}, "1>2:5 1>3:8 2>1:6 3>2:7"),
        ("link_id,a_node,b_node,direction,time_ab,time_ba / 1,1,2,0,5,6 / 2,2,3,1,7,", {}, "1>2:5 2>1:6 2>3:7"),
        ("fnode,tnode,FT_Minutes,TF_Minutes / 1,2,3,-1 / 2,3,4,5", {}, "1>2:3 2>3:4 3>2:5"),
        ("from,to,cost,dir / 1,2,1,0 / 2,3,1,-1", {}, "1>2:1 2>1:1 3>2:1"),
        ("from,to,cost,Direction / 1,2,1,Both / 2,3,1,backward", {}, "1>2:1 2>1:1 3>2:1"),
        ("from,to,cost,DIR_TRAVEL / 1,2,1,F / 2,3,1,T", {}, "1>2:1 3>2:1"),
        ("from,to,cost,is_bidirectional / 1,2,1,1 / 2,3,1,0", {}, "1>2:1 2>1:1 2>3:1"),
        ("from,to,cost,oneway,fclass / 1,2,1,F,road / 2,3,1,T,road", {}, "1>2:1 3>2:1"),
        ("from,to,cost,oneway / 1,2,1,F / 2,3,1,T", {"direction_codes": "from-to"}, "1>2:1 3>2:1"),
        ("from,to,cost,oneway / 1,2,1,F / 2,3,1,T", {"direction_codes": "boolean"}, "1>2:1 2>1:1 2>3:1"),
        ("from,to,cost,oneway / 1,2,1,TF / 2,3,1,N / 3,4,1,", {"direction_codes": "from-to"}, "2>1:1 3>4:1 4>3:1"),
        ("from,to,cost,sens / 1,2,1,no / 2,3,1,-1", {"direction_column": "sens"}, "1>2:1 2>1:1 3>2:1"),
        ("from,to,cost,oneway / 1,2,1,no", {"direction_column": "none"}, "1>2:1"),
        (
            "from,to,hin,retour / 1,2,1,2 / 2,3,-1,3",
            {"cost": "hin", "reverse_cost_column": "retour"},
            "1>2:1 2>1:2 3>2:3",
        ),
        ("from,to,cost,reverse_cost / 1,2,1,2", {"reverse_cost_column": "none"}, "1>2:1"),
        ("# Undirected graph / 1,2,5", {"directed": True}, "1>2:5"),
        ("from,to,cost,direction / 1,2,3,forward / 2,1,4,backward", {}, "1>2:3 2>1:4"),
        ("from,to,cost,dir / 1,2,3,1 / 2,1,4,-1", {"direction_column": "dir"}, "1>2:3 1>2:4"),
        ("from,to,cost,cycleway:left:oneway,lanes:backward,wind_dir,return_period / 1,2,3,no,1,90,5", {}, "1>2:3"),
        ("source,from,to,cost / survey,1,2,5", {}, "1>2:5"),
    ],
)
def test_a_stated_direction_is_obeyed(read, text, options, expected):
    assert read(text, **options) == expected


@pytest.mark.parametrize("rows", ["1,2,1,F / 2,3,1,T", "1,2,1,F", "1,2,1,FT / 2,3,1,N"])
def test_codes_with_two_meanings_are_refused(read, rows):
    with pytest.raises(InputError, match=r"direction_codes='boolean'.*direction_codes='from-to'"):
        read(f"source,target,cost,oneway / {rows}")


@pytest.mark.parametrize(
    ("columns", "cells", "setting"),
    [
        ("direction", "0", "direction_column"),
        ("OneWayCode", "2", "direction_column"),
        ("flow_dir", "upstream", "direction_column"),
        ("DIRONEWAY", "B", "direction_column"),
        ("einbahn", "nein", "direction_column"),
        ("traffic", "two-way", "direction_column"),
        ("flow", "both / 2,3,5,forward", "direction_column"),
        ("car_forward,car_backward", "Primary,Forbidden", "direction_column"),
        ("return_time", "7", "reverse_cost_column"),
        ("reverse_cost,oneway", "5,yes", "direction_column"),
    ],
)
def test_a_skipped_column_that_looks_like_a_direction_warns(read, columns, cells, setting):
    text = f"source,target,cost,{columns} / 1,2,5,{cells}"
    with pytest.warns(WaybaseWarning, match=setting):
        warned = read(text)
    assert read(text, **{setting: "none"}) == warned


def test_directed_and_undirected_exclude_each_other(read):
    with pytest.raises(InputError, match="not both"):
        read("source,target / 1,2", directed=True, undirected=True)


def test_reverse_cost_whose_name_a_shapefile_cut_gets_a_warning(db):
    links = {"a_node": [1], "b_node": [2], "direction": [0], "travel_tim": [5], "travel_t_1": [9]}
    with pytest.warns(waybase.WaybaseWarning, match="travel_t_1"):
        db.load(links, "links", cost="travel_tim", direction_column="direction")
    graph = db.load(links, "both", cost="travel_tim", reverse_cost_column="travel_t_1", direction_column="direction")
    assert graph.route(2, 1).cost == 9
