"""Pictures and zips as cameras, matplotlib, Windows and macOS save them."""

import io
import zipfile

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import ExifTags, Image, ImageDraw

import plotcnn
from tests.support import traps
from tests.support.helpers import few_channels, may_warn, speller

WAVES = np.sin(np.linspace(0, 7, 32) + np.arange(2)[:, None]) * np.linspace(0.3, 1, 32)
# What a camera did to a picture, for each orientation that tells a viewer how to undo it.
TURNS = {2: "FLIP_LEFT_RIGHT", 3: "ROTATE_180", 4: "FLIP_TOP_BOTTOM", 6: "ROTATE_90", 8: "ROTATE_270"}

pytestmark = may_warn("do not say how long", "does not give its symbols")


def drawn(wave, kind="PNG", orientation=1):
    picture = Image.new("L", (128, 80), "white")
    ImageDraw.Draw(picture).line(list(zip(np.linspace(0, 127, 32), 40 - 30 * wave, strict=True)), "black", 2)
    tags = Image.Exif()
    tags[ExifTags.Base.Orientation] = orientation
    if orientation in TURNS:
        picture = picture.transpose(Image.Transpose[TURNS[orientation]])
    picture.save(content := io.BytesIO(), kind, exif=tags)
    return content.getvalue()


def write_set(pictures, folder="plots/", name="plot", listed="plot"):
    rows = "".join(f"plots/{listed}{n}.png,0,{n + 1},Cz\n" for n in range(2))
    with zipfile.ZipFile("set.zip", "w") as archive:
        archive.writestr("index.csv", f"file,trial,code,channel\n{rows}")
        for number, content in enumerate(pictures):
            archive.writestr(f"{folder}{name}{number}.png", content)


def assert_reads_the_waves():
    for traced, wave in zip(plotcnn.load_flashes("set.zip").get_data()[:, 0], WAVES, strict=True):
        assert np.corrcoef(traced, wave)[0, 1] > 0.97


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
@pytest.mark.parametrize("orientation", TURNS)
def test_a_picture_is_read_the_way_up_that_it_is_shown(kind, orientation):
    write_set(drawn(wave, kind, orientation) for wave in WAVES)
    assert_reads_the_waves()


@pytest.mark.parametrize("panel", ["white", "black", "none"])
@pytest.mark.parametrize("filled", [False, True])
def test_a_panel_in_a_transparent_margin(panel, filled):
    def saved(wave):
        figure = Figure((3, 2), 51, facecolor="none")
        axes = figure.add_subplot(facecolor=panel, xticks=[], yticks=[], ylim=(-1.2, 1.2))
        axes.spines[:].set_visible(False)
        (axes.fill_between if filled else axes.plot)(np.arange(32), wave, color="red")
        figure.savefig(content := io.BytesIO())
        return content.getvalue()

    write_set(map(saved, WAVES))
    assert_reads_the_waves()


def test_bmp():
    write_set(drawn(wave, "BMP") for wave in WAVES)
    assert_reads_the_waves()


@pytest.mark.parametrize("width", [2, 3, 5])
def test_a_jagged_wide_line_with_no_joints(width):
    waves, pictures = np.random.default_rng(0).uniform(-1, 1, (2, 26)), []
    for wave in waves:
        picture = Image.new("L", (150, 150), "white")
        ImageDraw.Draw(picture).line(list(zip(np.linspace(0, 149, 26), 75 - 50 * wave, strict=True)), "black", width)
        picture.save(content := io.BytesIO(), "PNG")
        pictures.append(content.getvalue())
    write_set(pictures)
    for traced, wave in zip(plotcnn.load_flashes("set.zip").get_data()[:, 0], waves, strict=True):
        drawn_wave = np.interp((np.arange(32) + 0.5) / 32, np.linspace(0, 1, 26), wave)
        assert np.corrcoef(traced, drawn_wave)[0, 1] > 0.95


def test_backslashes_in_a_zip():
    write_set(map(drawn, WAVES), folder="plots\\")
    assert_reads_the_waves()


def test_utf8_names_with_no_flag(tmp_path):
    write_set(map(drawn, WAVES), name="se~~al", listed="señal")
    (tmp_path / "set.zip").write_bytes((tmp_path / "set.zip").read_bytes().replace(b"se~~al", "señal".encode()))
    assert_reads_the_waves()


@pytest.mark.parametrize("cell", ["#REF!", "inf", "about 0"])
def test_a_spoilt_cell_in_a_rendered_index_is_named_and_starts_no_letter(tmp_path, cell):
    plotcnn.render(few_channels(speller(text="HI")), "plots")
    index = tmp_path / "plots" / "index.csv"
    index.write_text(index.read_text().replace("\n1,0,", f"\n1,{cell},"))
    with pytest.raises(plotcnn.PlotcnnError, match=f"index.csv: has '{cell}' in the column trial"):
        plotcnn.load_flashes("plots")


def test_lines_that_are_mostly_flat_are_not_taken_for_areas(tmp_path):
    rng = np.random.default_rng(0)
    table = traps.speller_table(rng, 4)
    X = traps.with_response(traps.background(rng, len(table), 2), table["target"].to_numpy(), 100)
    traced = plotcnn.load_flashes(traps.write_plots(tmp_path / "set", X, table))
    assert np.corrcoef(traced["Target"].get_data()[0, 1], X[table["target"] == 1][0, 1])[0, 1] > 0.95
