"""What `run` and `hunt` leave in their folders, and what they leave alone."""

import sys
from pathlib import Path

import pytest

import ratiolab


def first(instance):
    return {"open": [0]}


def broken(instance):
    raise OSError(f"cannot open {Path.home() / 'model.bin'}")


def config(*algorithms):
    instances = [[0, 0], [1, 0], [5, 0]]
    experiment = {"problem": "k-median", "instances": instances, "params": {"k": 1}}
    return {"experiment": {**experiment, "algorithms": ["exact", *algorithms]}}


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "zq-lovelace"
    (home / "paper").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(home / "paper")
    return home


def test_a_folder_does_not_name_its_author(home):
    with pytest.warns(ratiolab.RatiolabWarning, match="model.bin"):
        ratiolab.run(config(first, broken), home / "paper/results/swept", quiet=True)
    assert ratiolab.hunt("k-median", broken, k=1, start=[[0], [1]], budget=5)["fault"]
    files = [file for file in Path("results").rglob("*") if file.is_file()]
    assert {"repeat.sh", "hunt.json"} <= {file.name for file in files}
    for file in files:
        for secret in (home.name, home.parent.name, sys.prefix, Path(__file__).parent):
            assert str(secret).encode() not in file.read_bytes(), file


def test_a_moved_folder_is_resumed(home):
    before = ratiolab.run(config(first), "here", quiet=True)
    Path("here").rename("there")
    after = ratiolab.run(config(first), "there", quiet=True)
    assert list(after["seconds"]) == list(before["seconds"])


def test_a_refused_folder_is_left_as_it_was(home):
    Path("mine").mkdir()
    Path("mine/worst.json").write_text("mine")
    with pytest.raises(ratiolab.InputError, match="not empty"):
        ratiolab.run(config(first), "mine", quiet=True)
    with pytest.raises(ratiolab.InputError, match="worst.json"):
        ratiolab.hunt("k-median", first, k=1, out="mine", budget=5)
    assert [file.read_text() for file in Path("mine").iterdir()] == ["mine"]
