"""What a cell shows, in a real Jupyter kernel."""

import pytest
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    manager, client = start_new_kernel(cwd=tmp_path_factory.mktemp("notebook"))  # it listens on 127.0.0.1

    def run(code):
        """Each output that the cell gets, as its kind and its content."""
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        outputs = [message for message in messages if message["msg_type"] not in ("status", "execute_input")]
        return [(message["msg_type"], message["content"].get("data") or message["content"]) for message in outputs]

    run("""
import drugging, plotcnn
raw = drugging.drug(drugging.Settings(text="A<B$$", matrix="AB/<$", repetitions=8, boost=4))
raw.rename_channels({"Pz": "<b>Pz"}, verbose="error");
""")
    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def shown(outputs):
    """The cell's value. Nothing but a line of progress may come with it."""
    *before, (kind, data) = outputs
    assert kind == "execute_result"
    assert sum(kind != "update_display_data" for kind, _ in before) <= 2, before
    assert len(data["text/plain"]) < 1500
    return data


def test_a_run_an_explanation_and_a_check_show_their_summary_and_picture(cell):
    html = shown(cell("run = plotcnn.train(raw, train_letters=3); run"))["text/html"]
    assert ("spelled 100% of 2 test letters" in html, html.count("<img")) == (True, 1)
    html = shown(cell("why = plotcnn.explain(run, raw); why"))["text/html"]
    assert ("Why A&lt;B$$" in html, html.count("<img"), "<b>" in html) == (True, 3, False)
    html = shown(cell("why[4]"))["text/html"]
    assert ("Letter 5: $" in html, html.count("<img")) == (True, 1)
    assert "image/png" in shown(cell("why[4].figure"))
    assert "'A<B$$'" in shown(cell("plotcnn.spell(run, raw)"))["text/plain"]
    assert "not been tested" in shown(cell("plotcnn.spell(run, raw, adapt=True).run"))["text/html"]
    cell("found = plotcnn.compare(raw, ['lda', 'dcpm'])")
    assert "<table>" in shown(cell("found"))["text/html"]
    assert "image/png" in shown(cell("found.figure"))


def test_progress_is_one_line_that_is_wiped_at_the_end(cell):
    outputs = cell("""
import time
from plotcnn.core.progress import track
for _ in track(range(300), "Training"):
    for _ in track(range(2), "Inner"):
        time.sleep(0.005)
""")
    kinds = [kind for kind, _ in outputs]
    assert kinds == ["display_data"] + ["update_display_data"] * (len(kinds) - 1)
    assert outputs[0][1]["text/plain"].startswith("Training: ")
    assert outputs[-1][1]["text/plain"] == ""
