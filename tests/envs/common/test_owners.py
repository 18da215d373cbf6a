import re

from jc5a.envs.common import ROOT, is_ours, is_users, owners

REFRESH = "run: git ls-files 'envs/*.py' 'algorithms/*.py' 'bench/*.py' > envs/common/shipped.txt"


def test_the_list_of_shipped_files_is_complete():
    assert [name for name in owners.SHIPPED if not (ROOT / name).exists()] == [], REFRESH
    source = "\n".join((ROOT / name).read_text(encoding="utf-8") for name in owners.SHIPPED)
    stems = {name.replace(".", "/") for name in re.findall(r"\bjc5a\.([\w.]*\w)", source)}
    imported = {stem + end for stem in stems for end in (".py", "/__init__.py")}
    unlisted = [name for name in imported - {*owners.SHIPPED} if (ROOT / name).exists()]
    assert unlisted == [], REFRESH


def test_a_new_file_in_our_folders_is_the_users():
    assert is_ours(ROOT / "algorithms" / "simple.py")
    for name in ("MyAlgo.py", "mypkg/__init__.py", "placement/mine.py"):
        assert is_users(ROOT / "algorithms" / name)


def test_only_shipped_files_change_the_source_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(owners, "ROOT", tmp_path)
    (tmp_path / "algorithms").mkdir()
    digests = []
    for name, text in (("simple.py", "A = 1"), ("MyAlgo.py", "A = 1"), ("simple.py", "A = 2")):
        (tmp_path / "algorithms" / name).write_text(text)
        digests.append(owners.source_digest.__wrapped__("algorithms/"))
    assert digests[0] == digests[1] != digests[2]
