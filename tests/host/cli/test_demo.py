from pypdf import PdfReader


def test_the_demo_shows_the_truth_beside_its_results_and_writes_reports(cli, tmp_path):
    done = cli("demo", "--folder", tmp_path / "out")
    assert done.status == 0, done.err
    assert all(text in done.out for text in ("True factor    1.00237", "1.0023", "true error"))
    for name, tag in (("proving", "FT-DEMO"), ("transmitter", "PT-DEMO")):
        pages = [page.extract_text() for page in PdfReader(tmp_path / "out" / f"{name}.pdf").pages]
        assert all("simulated" in page.lower() for page in pages)
        assert tag in pages[0]


def test_the_demo_fails_when_it_misses_the_truth(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("provebox_hil.demo.TRUE_FACTOR", 1.003)
    monkeypatch.setattr("provebox.cli.demo.write_reports", lambda *_: None)
    done = cli("demo", "--folder", tmp_path, "--json", "--no-save")
    assert (done.status, done.json["reasons"][0]["code"]) == (1, "truth-missed")
