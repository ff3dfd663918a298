"""Sites and edges as people save them."""

import pytest

from mfcore.files.tables import parse_edges, parse_sites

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
    "comments": lambda text: text.replace("\n", "\n####\n# next, 1, 2\n#0,1,2\n").encode(),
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
    assert parse_sites(text, "s.csv") == {"positions": [[2, 1], [4, 3]]}
    assert parse_edges(b"J,i,j\n0.5,0,1\n", "e.csv")["edges"] == [[0, 1, 0.5]]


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
        (parse_sites, "0,1,2\n", "no header"),
        (parse_edges, "i,j,J\n0,1,1\n1,0,2\n", "row 3 repeats the edge of row 2"),
        (parse_edges, "i,j,J\n0,0,1\n", "row 2: j"),
        (parse_edges, "i,j,J\n0.5,1,1\n", "row 2: i"),
        (parse_edges, "i,j,bond\n0,1,5\n", "row 1"),
    ],
)
def test_a_doubtful_file_names_the_row(parse, text, cause):
    with pytest.raises(ValueError, match=f"a.csv: .*{cause}"):
        parse(text.encode(), "a.csv")
