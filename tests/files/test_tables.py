"""Sites and edges as people save them."""

import pytest

from mfcore import Scenario
from mfcore.files import read_edges, read_sites
from tests.files.helpers import parse_edges, parse_sites

SITES = "x,y,z,moment,field\n0,0,0,1.5,0.25\n1.5,0,0,1,-0.5\n0,2,0.5,2,0\n"
EDGES = "i,j,J\n0,1,1.5\n1,2,-0.25\n"

SAVED = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n,,\n\n")).encode(),
    "title": lambda text: ("My model, x and i, été 2020\n\n" + text).encode("cp1252"),
    "separator line": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "spaces": lambda text: text.replace(",", "   ").encode(),
    "padded": lambda text: text.replace(",", " , ").replace("\n", ",\n").encode(),
    "comments": lambda text: text.replace(
        "\n", "\n####\n#-----\n#TODO\n#\tnote\n# next, 1, 2\n#0,1,2\n"
    ).encode(),
    "title and no header": lambda text: ("Run 7\n" + text.partition("\n")[2]).encode(),
    "no header": lambda text: text.partition("\n")[2].encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_file_gives_the_clean_result(how):
    assert parse_sites(SAVED[how](SITES), "s.csv") == {
        "positions": [[0, 0, 0], [1.5, 0, 0], [0, 2, 0.5]],
        "moments": [1.5, 1, 2],
        "field": [0.25, -0.5, 0],
    }
    assert parse_edges(SAVED[how](EDGES), "e.csv")["edges"] == [[0, 1, 1.5], [1, 2, -0.25]]


def test_columns_in_any_order_with_units_and_labels():
    text = b"name,Y (nm),X (nm)\nFe,1,2\nNi,3,4\n"
    assert parse_sites(text, "s.csv") == {"positions": [[2, 1], [4, 3]], "labels": ["Fe", "Ni"]}
    assert parse_edges(b"J,i,j\n0.5,0,1\n", "e.csv")["edges"] == [[0, 1, 0.5]]


@pytest.mark.parametrize(
    "text",
    [
        "0 0 0\n1 0 2.5\n",
        "# x and y of the sites\n0 0 0 # first\n1\t0  2.5D0\n",
        "2\n0,0,0\n1,0,2.5\n",
        "2\n\nFe 0 0 0\nFe 1 0 2.5\n",
        "1\nan earlier frame\nFe 7 7 7\n2\n1 2 3 4\nFe 0 0 0 9\nFe 1 0 2.5 9\n\n",
        "Fe 0 0 0\nFe 1 0 2.5\n",
        "pos_z,x_nm,Y/nm,comment\n0,0,0,a\n2.5,1,0,b\n",
        "x y z\n[nm] [nm] [nm]\n0 0 0\n1 0 2,5\n",
    ],
)
def test_positions_alone(text):
    assert parse_sites(text.encode(), "a.txt") == {"positions": [[0, 0, 0], [1, 0, 2.5]]}


@pytest.mark.parametrize(
    "text, count",
    [
        ("h i\ni j\n", 3),
        ("u,v\nv,w\n", 3),
        ("first,second\n0,1\n1,2\n", 3),
        ("0 1 {}\n1 2 {'color': 'red, 2'}\n", 3),
        ("0,1\n0,1\n1,2\n", 3),
        ("9 2\n1 2 1\n2 3 1\n", 9),
        ("p edge 3 4\nn 1 5\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", 3),
        ("source,target,J\n0,1,1\n1,2,1\n", 3),
    ],
)
def test_a_path_of_two_edges(text, count):
    scenario = Scenario(**parse_edges(text.encode(), "a.txt"))
    assert (scenario.edges, scenario.sites) == ([[0, 1, 1], [1, 2, 1]], count)


def test_a_first_row_that_may_be_a_header_is_an_edge_with_a_warning(tmp_path):
    (tmp_path / "a").write_text("0,1,2\n1,2,0.5\n")
    with pytest.warns(UserWarning, match="Row 1 is taken as an edge"):
        assert read_edges(tmp_path / "a")["edges"] == [[0, 1, 2], [1, 2, 0.5]]


@pytest.mark.parametrize(
    "parse, text, cause",
    [
        (parse_sites, "x,y\n0,0\n\n1,1\n0,0\n", "row 5 .* same place as row 2"),
        (parse_sites, "x,y\n0,0\n1,5,2,5\n", "row 3 has 4 cells"),
        (parse_sites, "x;y\n0,5;0\n1.000;2\n", "row 2 .* row 3"),
        (parse_sites, 'x,y\n"1,250",0\n', "row 2.*decimals or thousands"),
        (parse_sites, "x,X\n0,0\n", "row 1: two columns"),
        (parse_sites, "x,momnet\n0,0\n", "row 1.*did you mean 'moment"),
        (parse_sites, "x,moment\n0,-1\n", "row 2: moment"),
        (parse_sites, "x,y\n0,nan\n", "row 2: y is 'nan'"),
        (parse_sites, "x,y\n0,1\n2\n", "row 3: y is empty"),
        (parse_sites, "x,y\n#DIV/0!,0\n1,1\n", "row 2: x is '#DIV/0!'"),
        (parse_sites, "x;y\n1;1\n#NV;#NV\n", "row 3: x is '#NV'"),
        (parse_sites, "x\n1\n#N/A\n", "row 3: x is '#N/A'"),
        (parse_edges, "i,j,J\n0,1,1\n####,2,1\n", "row 3: i is '####'"),
        (parse_edges, "0,1,n/a\n1,2,1\n", "row 1: J is 'n/a'"),
        (parse_sites, "0,0,,1,2\n1,0,0,1,2\n", "row 1: z is empty"),
        (parse_sites, "0,1,2,3,4,5\n", "no header"),
        (parse_edges, "i,j,J\n0,1,1\n1,0,2\n", "row 3 repeats the edge of row 2"),
        (parse_edges, "i,j,J\n0,0,1\n", "row 2: j"),
        (parse_edges, "i,j,J\n0.5,1,1\n", "row 2: i"),
        (parse_edges, "i,j,J\n0,1,1\n0,1,1\n", "row 3 repeats the edge of row 2"),
        (parse_edges, "5 4\n1 2 1\n2 3 1\n3 4 1\n", "row 1 .* 4 where 3 rows follow"),
        (parse_edges, "p edge 2 1\ne 0 2\n", "states 2 sites"),
        (parse_edges, "p cnf 2 1\n1 -2 0\n", "not a graph"),
        (parse_edges, "a b c 1.5\nc d 1\n", "row 1 is not like the edges"),
        (parse_edges, "i,j,J\na,b,one\nb,c,1\n", "row 2: J is 'one'"),
        (parse_edges, "i,j\n0,1\ni,j\n1,2\n", "row 3 repeats the header"),
        (parse_edges, "i,j\n0,1\nnan,2\n", "row 3: i is 'nan'"),
        (parse_edges, "0 1 {'length': 2}\n", "'length' may be"),
        (parse_edges, "0 1 {'weight': exit()}\n", "row 1: J is 'exit"),
        (parse_edges, "0 1 1\n1 0 1\n1 1 0\n", "row 3"),
        (parse_edges, 'i,j,J,note\n0,1,1,"a\n1,2,1,b\n', "row 2: a quotation mark"),
        (parse_sites, "x (nm),y (Å)\n0,1\n", "different units"),
        (parse_sites, "x,y\nnm,pm\n0,1\n", "different units"),
        (parse_sites, "3\n\nFe 0 0 0\nFe 1 0 0\n", "3 atoms, but 2"),
        (parse_sites, "1\n\nFe 0 0 0\nFe 1 0 0\n", "row 4 comes after"),
        (parse_sites, "1 0 0 5\n2 0 1 5\n", "may be x, or the sites' numbers"),
        (parse_sites, "0,1,2\n3,4,5\n", "row 1 may be a site, or"),
        (parse_sites, "name,x\na,1\nb,2\nTotal,3\n", "row 4 seems to sum up"),
        (parse_sites, "id,lat,lon\n7,4,5\n", "no header names the column x"),
        (parse_edges, "i,j,bond\n0,1,5\n", "row 1"),
    ],
)
def test_a_doubtful_file_names_the_row(parse, text, cause):
    with pytest.raises(ValueError, match=f"a.csv: .*{cause}"):
        parse(text.encode(), "a.csv")


MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% a remark\n"


def test_the_size_of_a_matrix_is_never_an_edge(tmp_path):
    (path := tmp_path / "a.mtx").write_text(MARKET + "3 4 2\n1 2 1.5\n2 3 1\n")
    with pytest.raises(ValueError, match="row 3: the matrix is 3 × 4"):
        read_edges(path)
    path.write_text(MARKET + "4 4 3\n2 1 1.5\n2 2 7\n3 2 1\n")
    with pytest.warns(UserWarning, match="diagonal"):
        scenario = Scenario(**read_edges(path))
    assert (scenario.sites, scenario.edges) == (4, [[1, 0, 1.5], [2, 1, 1]])


@pytest.mark.parametrize(("found", "size"), [("0 3 4", 3), ("-5", 1)])
def test_extended_xyz_takes_the_moments_that_were_found(tmp_path, found, size):
    properties = f"species:S:1:pos:R:3:initial_magmoms:R:1:tag:S:1:magmoms:R:{size}"
    rows = f'Fe 0 0 0 2 "on top" {found}\n"Fe" 1 0 0 2 \'a b\' {found}\n'
    (path := tmp_path / "a.xyz").write_text(f'2\nProperties={properties} note="a b"\n{rows}')
    assert read_sites(path)["moments"] == [5, 5]
