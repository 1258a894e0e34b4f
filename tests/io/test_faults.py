"""Files that are easily misread or refused, and real data, each with its right value."""

import json
import shlex
from pathlib import Path

import pytest

FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize(
    ("command", "cost", "note"),
    [
        ("ends-guessed.csv --terminals 1,3 --weight length", 80, ""),
        ("hash-header.tsv --terminals 11,22 --weight none", 1, ""),
        ("numeric-ids.sif --terminals 1,3", 2, ""),
        ("gephi-directed.csv --terminals 2 --root 0", 9, ""),
        ("gephi-directed.csv --terminals 2 --root 0 --undirected", 6, ""),
        ("mixed-directions.txt --terminals C --root A --weight 3", 5, "--undirected"),
        ("confidence.txt --terminals A,C", 150, "--weight"),
        ("lonlat.csv --problem arborescence", pytest.approx(2.4), "--geographic"),
        ("lonlat.csv --problem arborescence --geographic", pytest.approx(187_800, abs=50), ""),
        ("hcdst-E-lines.stp", 10, ""),
        ("one-way.graphml --terminals 1,3 --root 1 --weight length --undirected", 10, ""),
        ("one-way.graphml --prizes demand --root 1 --weight length", 100, ""),
        ("igraph-names.graphml --terminals TP53,ATM", 3, ""),
        ("nx-default.edgelist --terminals a,c", 5, ""),
        ("road.gr --terminals 1,3", 8, ""),
        ("ring.mtx --terminals 1,4", 3, ""),
        ("three.net --terminals a,c", 8, ""),
        ("three.nex", 3, ""),
        ("AA.stp", 2, ""),
        ("gstp.stp", 4, ""),
        ("tf.stp", 8, ""),
        ("rmwcs.stp", 1, ""),
        ("mwcs-zero-costs.stp", 8, ""),
        ("semicolon.stp", 8, ""),
    ],
)
def test_right_values(cli, caplog, command, cost, note):
    file, *options = shlex.split(command)
    status, output, errors = cli("solve", FAULTS / file, *options, "--json")
    assert status == 0, errors
    assert json.loads(output)["cost"] == cost
    assert note in caplog.text if note else caplog.text == ""


@pytest.mark.parametrize(
    ("command", "cost", "note"),
    [
        ("ends-unknown.csv --terminals 2,4 --weight len", 80, "--columns"),
        ("ends-unknown.csv --terminals 2,4 --columns pit_in,pit_out", 80, ""),
        ("dash.tsv --terminals 11,14 --weight none", 2, "--missing"),
        ("dash.tsv --terminals 11,14 --weight none --missing -", 3, ""),
        ("out-of-service.csv --terminals 0,2 --weight length_km", 0.5, "--where"),
        ("out-of-service.csv --terminals 0,2 --where in_service!=False", 3, ""),
        ("reverse-cost.csv --directed --root 1 --terminals 3 --weight cost", 9, ""),
        ("triples.tsv --directed --root owl --terminals seed", 2, "--columns"),
        ("point-ids.csv --problem steiner --terminals 2,3", 1, ""),
        ("mixed.graphml --terminals a,c", 2, ""),
        ("mercator.geojson", pytest.approx(1113.195), "--geographic"),
        ("mercator.geojson --planar", pytest.approx(1113.195), ""),
        ("mercator.geojson --geographic", pytest.approx(558.0, abs=0.05), ""),
        ("tee.geojson", 90, ""),
        ("tee.geojson --snap 0", 190, ""),
        ("near-miss.geojson", 200, "--snap"),
        ("near-miss.geojson --snap 0.1", 200, ""),
        ("near-miss.geojson --snap 0.01", 800, ""),
        ("minus-one.csv --problem arborescence", 4, "--missing"),
        ("minus-one.csv --problem arborescence --missing=-1", 9, ""),
        ("lineage.csv --problem monotone", 5, "--missing"),
        ("alleles.tsv", 24, "--problem"),
        ("alleles.tsv --problem monotone", 24, ""),
        ("easting.csv --problem arborescence", 1700, ""),
        ("empty-z.csv --problem arborescence", 10, ""),
        ("same-name.csv --problem arborescence", 11, "lines 2 and 4 both have the name 'Newton'"),
        ("point-prizes.csv --prizes Population --root hub", 6, ""),
        ("r-table.txt --terminals A,C", 2, ""),
        ("arcs-counted.stp", 5, "both ways"),
        ("streets.shp --problem arborescence", 70, ""),
        ("water.inp --problem arborescence", 250, ""),
        ("roads.tntp --terminals 1,3 --weight length", 6, ""),
        ("pins.net", 13, ""),
        ("footprints.geojson --planar", 115, ""),
        ("farm-minutes.csv --problem arborescence --geographic", pytest.approx(2953, abs=1), ""),
        ("distances.phy --problem arborescence", 6, ""),
        ("resistances.txt --terminals focal.txt", 5, ""),
        ("network.cyjs --terminals A,C", 2, ""),
        ("sewer.csv --to-root --problem arborescence --root out", 10, ""),
    ],
)
def test_files_of_the_field(cli, caplog, shared_parent, monkeypatch, command, cost, note):
    monkeypatch.chdir(shared_parent / "faults" / "ee70254")
    status, output, errors = cli("solve", *command.split(), "--json")
    assert status == 0, errors
    assert json.loads(output)["cost"] == cost
    assert note in caplog.text if note else caplog.text == ""
    assert len(json.loads(output)["read"]["warnings"]) == len(caplog.messages)


@pytest.mark.parametrize(
    ("command", "cost"),
    [
        ("grid-lines.csv.xz --nodes grid-buses.csv.xz --weight length --terminals 2,3", 73.583),
        ("interactome.tsv.xz --nodes interactome-prizes.tsv.xz --drop-unknown", 100.260786),
    ],
)
def test_real_data(cli, shared_parent, tmp_path, monkeypatch, command, cost):
    monkeypatch.chdir(shared_parent / "real")
    tree, picture = tmp_path / "tree.csv", tmp_path / "tree.png"
    output = cli("solve", *command.split(), "--tree", tree, "--plot", picture, "--json")[1]
    result = json.loads(output)
    assert (result["status"], round(result["cost"], 6)) == ("optimal", cost)
    assert len(tree.read_text(encoding="utf-8").splitlines()) == len(result["edges"]) + 1
    assert picture.stat().st_size
