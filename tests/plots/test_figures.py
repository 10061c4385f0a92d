"""What `plot` and `deviations --plot` draw, read back from the figure."""

from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import EXAMPLES, write
from CoolProp.CoolProp import PropsSI
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx

import eosctl
from eosctl.commands.plot import KINDS

DIRTY, SOUND = EXAMPLES / "simulated" / "dirty", EXAMPLES / "r1224ydz-sound-speed.csv"


@pytest.fixture
def drawn(cli, monkeypatch):
    """Run a command, and give its figure as it would be saved, with the command's standard error."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def call(words, *more):
        result = cli(words, *more, *(["--plot", "a.png"] if words.startswith("deviations") else []))
        assert result.code == 0, result.err
        figures[-1].draw_without_rendering()
        figures[-1].said = result.err
        return figures[-1]

    return call


def legend(figure):
    """Each entry's text, and the colour of its line."""
    pairs = (zip(each.get_texts(), each.legend_handles, strict=True) for each in figure.legends)
    return {text.get_text(): getattr(line, "get_color", list)() for pair in pairs for text, line in pair}


def xy(line):
    points = line.get_xydata()
    return points[np.isfinite(points).all(axis=1)]


def lines(figure, entry):
    """Those of the first panel that have an entry's colour."""
    return [
        line
        for line in figure.axes[0].lines
        if np.array_equal(line.get_color(), legend(figure)[entry]) and line.get_marker() == "None"
    ]


def markers(axes, fill="none"):
    own = [xy(line) for line in axes.lines if line.get_marker() != "None" and line.get_fillstyle() == fill]
    return np.vstack([np.empty((0, 2)), *own])


def overlapping(figure):
    """Of all the text that shows: labels, ticks, titles and the legend."""
    ticks = {label for axes in figure.axes for tick in all_ticks(axes) for label in (tick.label1, tick.label2)}
    shown = [text for text in figure.findobj(Text) if text not in ticks]
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = axis.get_view_interval()
        shown += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    boxes = [(text.get_text(), text.get_window_extent()) for text in shown if text.get_visible() and text.get_text()]
    return [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


def all_ticks(axes):
    return [tick for axis in (axes.xaxis, axes.yaxis) for tick in (*axis.majorTicks, *axis.minorTicks)]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("envelope", "pxy", "txy")])
@pytest.mark.parametrize("fluid", ["R1243zf --model all --units ip", "Water"])
def test_every_kind_has_no_overlapping_text(drawn, kind, fluid):
    figure = drawn(f"plot {kind} {fluid}")
    assert (overlapping(figure), "astina2023" in legend(figure)) == ([], "all" in fluid)


@pytest.mark.parametrize("words", ["ts MDM", "ph MDM", "ph R134a --units hvac", "ts Helium", "ph R407C --units hvac"])
def test_chart_labels_are_apart_and_clear_of_lines(drawn, words):
    figure = drawn(f"plot {words}")
    (axes,) = figure.axes
    thin = max(line.get_zorder() for line in axes.lines if line.get_linestyle() != "None")
    assert (overlapping(figure), len(axes.texts) >= 15) == ([], True)
    # An opaque box hides the lines under a label, and the dome is never under one.
    assert all(text.get_bbox_patch().get_facecolor() == (1, 1, 1, 1) and text.zorder > thin for text in axes.texts)
    for text in axes.texts:
        box = text.get_bbox_patch().get_transform().transform_path(text.get_bbox_patch().get_path())
        domes = (axes.transData.transform_path(line.get_path()) for line in lines(figure, "saturation"))
        assert not any(box.intersects_path(dome, filled=False) for dome in domes)


@pytest.mark.parametrize(
    ("entry", "key", "to_si", "among"),
    [
        ("$T$ / °C", "T", lambda T: T + 273.15, (-40, 100)),
        ("$s$ / (kJ/(kg K))", "S", lambda s: 1e3 * s, (0.8, 2)),  # from the liquid to the vapour
        (r"$\rho$ / (kg/m³)", "D", float, (5, 500)),
    ],
)
def test_each_label_of_a_chart_is_true_where_it_stands(drawn, entry, key, to_si, among):
    figure = drawn("plot ph R134a --units hvac")
    labels = [text for text in figure.axes[0].texts if text.get_color() == legend(figure)[entry]]
    values = [float(text.get_text().replace("−", "-")) for text in labels]
    h, p = np.transpose([text.get_position() for text in labels])
    # A line is straight between its computed points.
    assert PropsSI(key, "H", 1e3 * h, "P", 1e5 * p, "R134a") == approx(list(map(to_si, values)), rel=2e-3)
    assert set(among) <= set(values)


def test_a_chart_has_the_critical_point_and_fades_out_of_range(drawn):
    figure = drawn("plot ts R134a")
    assert markers(figure.axes[0], "full")[0, 1] == approx(374.21, abs=0.01)
    strong, faint = (
        max(xy(line)[:, 1].max(initial=0) for line in lines(figure, "$p$ / MPa") if bool(line.get_alpha()) == faded)
        for faded in (False, True)
    )
    assert (strong, faint > 460, "faint: out of range" in legend(figure)) == (approx(454, abs=1), True, True)


@pytest.mark.parametrize(("kind", "key"), [("ph", "H"), ("w", "A")])
def test_points_land_where_they_belong(drawn, kind, key):
    (axes,) = drawn(f"plot {kind} R134a --units hvac --points", EXAMPLES / "cycle.csv").axes
    value = PropsSI(key, "T", 268.15, "P", 2e5, "R134a")
    assert axes.lines[-1].get_xydata()[0] == approx([value / 1e3, 2] if kind == "ph" else [-5, value])


def test_virial_shows_the_maximum_of_b(drawn):
    axes = drawn("plot virial Nitrogen").axes[0]
    T, B = xy(axes.lines[0]).T
    assert (T[B.argmax()] < T[-1] / 2, B.max() < axes.get_ylim()[1]) == (True, True)
    assert B.max() == approx(1e6 * PropsSI("Bvirial", "T", T[B.argmax()], "Dmolar", 1, "Nitrogen"))


@pytest.mark.parametrize(("kind", "key"), [("cv", "Cvmolar"), ("cp", "Cpmolar")])
def test_heat_capacities_show_the_saturated_vapour(drawn, kind, key):
    low, high = drawn(f"plot {kind} R134a").axes[0].get_ylim()
    cold, warm = PropsSI(key, "T", [170, 355], "Q", 1, "R134a")
    assert low < cold < warm < high


def test_data_on_isotherms_get_their_own_lines(drawn):
    figure = drawn("plot w R1224ydZ --data", SOUND)
    rows = np.loadtxt(
        [line for line in SOUND.read_text(encoding="utf-8").splitlines() if line[0].isdigit()], delimiter=","
    )
    assert sorted(map(tuple, markers(figure.axes[0]).round(6))) == sorted(map(tuple, rows[:, 1:3]))
    p, w = xy(lines(figure, "263.15 K")[0])[-1]
    assert w == approx(PropsSI("A", "T", 263.15, "P", 1e6 * p, "R1224YDZ"))
    assert sum(entry.endswith(" K") for entry in legend(figure)) == 9


@pytest.mark.parametrize(
    ("kind", "header", "row", "place"),
    [
        ("density", "T [K],rho_liq [mol/dm3]", "300,11.7", [11.7, 300]),
        ("isotherms", "T [K],p [MPa],rho [mol/dm3]", "300,5,12", [12, 5]),
        ("cp", "T [K],cp_liq [J/(mol K)]", "300,150", [300, 150]),
        (
            "cv-res",
            "T [K],p [MPa],cv [J/(mol K)]",
            "300,5,95",
            [300, 95 - PropsSI("Cp0molar", "T", 300, "D", 1, "R134a") + 8.314471],
        ),
        ("cp0", "T [K],cp0 [J/(mol K)]", "300,85", [300, 85]),
        ("virial", "T [K],B [cm3/mol]", "250,-800", [250, -800]),
        ("viscosity", "T [K],p [MPa],viscosity [uPa s]", "300,5,210", [300, 210]),
        ("surface-tension", "T [K],surface_tension [mN/m]", "300,7.7", [300, 7.7]),
        ("map", "T [K],p [MPa],w [m/s]", "300,5,540", [300, 5]),
        ("map", "T [K],p [MPa]", "300,0.7", [300, 0.7]),
    ],
)
def test_a_measurement_has_a_place(drawn, kind, header, row, place):
    axes = drawn(f"plot {kind} R134a --data", write("a.csv", f"{header}\n{row}\n")).axes[0]
    assert (markers(axes).tolist(), axes.viewLim.contains(*place)) == ([approx(place)], True)


def test_a_map_has_each_set_and_the_vapour_pressure(drawn):
    figure = drawn("plot map R1234zeE --data", DIRTY / "rhoL.csv", "--data", DIRTY / "wV.csv")
    T, p = xy(lines(figure, "saturation")[0])[:-1].T
    assert (len(markers(figure.axes[0])), {"rhoL", "wV", "range"} <= set(legend(figure))) == (130, True)
    assert 1e6 * p[T < 380] == approx(PropsSI("P", "T", T[T < 380], "Q", 0, "R1234ze(E)"), rel=1e-5)  # its R differs


def test_limits_are_the_users_and_the_lines_reach_them(drawn):
    figure = drawn("plot cp CO2 p=100 --units hvac --xlim 0:900 --ylim :5")
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_ylim()[1]) == ((0, 900), 5)
    assert xy(lines(figure, "100 bar")[0])[[0, -1], 0] == approx([0, 900])


@pytest.mark.parametrize("words", ["ts Helium --ylim 0:8", "cp0 Helium --xlim 0:8", "ph Helium --ylim 0:8"])
def test_an_axis_may_start_at_zero(drawn, words):
    axes = drawn(f"plot {words}").axes[0]
    assert (0, 8) in (axes.get_xlim(), axes.get_ylim())


def test_outliers_go_on_the_frame(drawn):
    figure = drawn("deviations R1234zeE", DIRTY / "rhoL.csv", DIRTY / "rhoLab2.csv")
    (axes,), top = figure.axes, figure.axes[0].get_ylim()[1]
    assert (0.45 < top < 0.6, len(markers(axes)), "on the frame: 2" in figure.said) == (True, 113, True)
    assert sorted(markers(axes, "full")[:, 1]) == [-top, top]
    assert drawn("deviations R1234zeE --ylim -4:5", DIRTY / "rhoL.csv").said == ""


def test_panels_by_temperature_with_another_equation(drawn):
    figure = drawn("deviations R1224ydZ --panels 12 --line lago2023", EXAMPLES / "r1224ydz-density.csv")
    assert [axes.get_title("right") for axes in figure.axes][1::7] == ["283.15 K", "353.15 K"]
    assert (len(figure.axes), sum(len(markers(axes)) for axes in figure.axes), overlapping(figure)) == (9, 80, [])
    p, deviation = xy(next(line for line in figure.axes[1].lines if line.get_linestyle() == "--")).T
    theirs = eosctl.load("R1224ydZ:lago2023").state(T=283.15, p=1e6 * p[200]).rho  # a liquid
    mine = PropsSI("Dmolar", "T", 283.15, "P", 1e6 * p[200], "R1224YDZ")
    assert deviation[200] == approx(100 * (theirs - mine) / theirs, abs=1e-3)  # the isotherm is 283.15 +- 0.005 K


def test_scattered_temperatures_are_shared_out(drawn):
    figure = drawn("deviations R1234zeE --panels 3", DIRTY / "rhoV.csv")
    assert [len(markers(axes)) for axes in figure.axes] == approx([28, 28, 28], abs=2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("plot cp R134a --data w.csv", "no place for w of w"),
        ("plot ph R134a --data w.csv", "--points marks states"),
        ("plot virial R134a --points w.csv", "--data draws measurements"),
        ("plot cp R134a --xlim 5", "LOW:HIGH"),
        ("plot cp R134a --xlim 5:1", "below HIGH"),
        ("plot cp R134a --xlim 5000:", "cannot run from 5000"),
        ("plot w R134a --against p --xlim -5:-1", "cannot run from -5"),
        ("plot virial R134a --ylim 0:1 --ylim 0:2", "3 vertical quantities"),
        ("plot cp R134a --along isobars --against p", "isobars are drawn against T"),
        ("deviations R134a w.csv --panels 2", "apply to a --plot"),
        ("deviations R134a w.csv --plot a.png --line all", "no equation other than"),
    ],
)
def test_bad_requests(cli, words, message):
    write("w.csv", "T [K],p [MPa],w [m/s]\n300,5,540\n")
    result = cli(words)
    assert (result.code, message in result.err, list(Path().glob("*.png"))) == (2, True, [])


def test_a_measurement_that_cannot_be_read_is_named(cli):
    result = cli("plot w R134a --data", write("w.csv", "T [K],p [MPa],w [m/s]\n300,5,540\n310,5,oops\n"))
    assert (result.code, "line 3" in result.err, Path("R134a-w.png").exists()) == (1, True, True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fluid", ["R227ea:benedetto2000", "R1243zf:astina2023 --as-printed"])
def test_a_model_without_a_dome_is_drawn_or_refused(cli, kind, fluid):
    result = cli(f"plot {kind} {fluid} -o figure.svg")
    assert Path("figure.svg").exists() == (result.code == 0) != ("error: " in result.err)


@pytest.mark.parametrize(("file", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_file_types(cli, file, start):
    cli(f"plot cp0 R134a -o {file}")
    assert Path(file).read_bytes().startswith(start)


@pytest.mark.parametrize("words", ["deviations R245fa a.csv --against p --plot", "plot map R245fa --data a.csv -o"])
def test_users_labels_stay_text(cli, words):
    write("a.csv", "who,T [K],p [MPa]\n_a $x^$ <b>,400,2.2\n\\frac,350,0.7\n")
    assert cli(f"{words} d.svg --by who").code == 0
    nodes = ElementTree.parse("d.svg").iter("{http://www.w3.org/2000/svg}text")
    assert {"\u200b_a $x^$ <b>", "\\frac"} <= {"".join(node.itertext()) for node in nodes}


def test_deviations_by_isotherm(drawn):
    """The laboratory's temperatures differ by hundredths of a kelvin along each."""
    path = EXAMPLES / "r1224ydz-density.csv"
    figure = drawn("deviations R1224ydZ --isotherms --against rho --units mass", path)
    T, _, rho = np.loadtxt(path, delimiter=",", skiprows=2).T
    assert np.unique(T).size > 9
    assert [float(text.split()[0]) for text in legend(figure)] == approx(np.arange(273.15, 354, 10), abs=0.02)
    for text, color in legend(figure).items():
        (line,) = (line for line in figure.axes[0].lines if line.get_color() == color)
        assert xy(line)[:, 0] == approx(rho[np.abs(T - float(text.split()[0])) < 1], rel=1e-12)  # to SI and back
    assert len({line.get_marker() for line in figure.axes[0].lines} - {"None"}) == 9


def test_bars_and_a_logarithmic_pressure(drawn):
    path = write("data.csv", "T [K],p [MPa],w [m/s],u(w) [m/s]\n300,1,507,0.507\n300,2,517,0\n")
    (axes,) = drawn("deviations R134a --isotherms --bars --log", path).axes
    assert (axes.get_xscale(), axes.get_xlabel()) == ("log", "$p$ / MPa")
    assert [np.ptp(bar[:, 1]) for bar in axes.collections[0].get_segments()] == approx([0.4, 0])  # 2 u each way, in %
    assert "draws none" in drawn("deviations R1224ydZ --bars", SOUND).said
    assert drawn("plot ph R134a --no-log").axes[0].get_yscale() == "linear"


def test_points_off_isotherms_get_intervals(drawn, cli):
    figure = drawn("deviations R1243zf --isotherms", EXAMPLES / "simulated" / "r1243zf-vapor-density.csv")
    assert "each marker stands for an interval" in figure.said
    assert all(" to " in text for text in legend(figure))
    assert cli("deviations R1224ydZ --isotherms --plot a.png", EXAMPLES / "r1224ydz-vapor-pressure.csv").code == 2
