"""Overrides, presets, users' YAML, and one clear line for every bad input."""

import re

import pytest

from jc5a.bench.config.composer import CONF_FOLDER, Composer
from jc5a.bench.config.sweep import expand
from jc5a.envs import InputError, Scenario
from jc5a.envs.scenarios.layout import lay_out
from jc5a.envs.scenarios.scenario import ASSUMED
from tests.support import settings_of

EXPERIMENT = """# @package _global_
# Étude
seeds: 3
hydra:
  sweeper:
    params:
      algorithm: lc,su
      scenario.isds: 5,7
"""


def cells(*overrides, folders=()):
    return [cell for grid in expand(Composer(folders), overrides).grids for cell in grid.cells]


def test_the_yaml_holds_every_parameter_at_its_default_and_marks_it():
    text = (CONF_FOLDER / "scenario" / "paper.yaml").read_text()
    assert set(re.findall(r"^(\w+):", text, re.MULTILINE)) == set(Scenario.model_fields)
    mappings = {name for name in Scenario.model_fields if name.endswith(("_columns", "_units"))}
    assert settings_of().scenario.model_dump(exclude=mappings) == Scenario().model_dump(
        exclude=mappings
    )
    marks = dict(
        re.findall(
            r"^(\w+):.*?(?:# \[(\w+)\].*)?$",
            text.partition("# The extended model")[0],
            re.MULTILINE,
        )
    )
    assert marks == {key: "assumed" if key in ASSUMED else "paper" for key in marks}


@pytest.mark.parametrize("name", Composer().options("scenario"))
def test_every_preset_is_valid(name):
    assert lay_out(settings_of(f"scenario={name}").scenario).isds >= 30


def test_the_scale_experiment_ends_at_1000_isds_under_36_uavs():
    scenario = cells("+experiment=scale")[-1].settings.scenario
    assert (scenario.isds, scenario.uavs, scenario.area_m, scenario.mbs_budget_j) == (
        1000,
        36,
        (3000, 3000),
        900,
    )


def test_overrides_narrow_and_widen_an_experiment():
    found = cells(
        "+experiment=isd_sweep",
        "algorithm=lc",
        "add=su",
        "scenario.isds=1e2",
        "scenario.uavs=range(1,3)",
    )
    assert [
        (cell.algorithm, cell.settings.scenario.isds, cell.settings.scenario.uavs) for cell in found
    ] == [
        ("lc", 100, 1),
        ("lc", 100, 2),
        ("su", 100, 1),
        ("su", 100, 2),
    ]
    assert cells("seeds=[4,9]")[0].settings.seeds == (4, 9)
    assert cells("seeds=1e1")[0].settings.seeds == tuple(range(10))


def test_several_experiments_keep_their_grids():
    sweep = expand(Composer(), ["+experiment=isd_sweep,cache_sweep", "algorithm=lc"])
    assert [(grid.name, len(grid.cells)) for grid in sweep.grids] == [
        ("isd_sweep", 5),
        ("cache_sweep", 6),
    ]


def test_choosing_algorithms_leaves_the_convergence_part_to_jc5a():
    sweep = expand(Composer(), ["+experiment=paper", "algorithm=lc", "add=ils", "seeds=2"])
    chosen = {grid.name: {cell.algorithm for cell in grid.cells} for grid in sweep.grids}
    assert (chosen["convergence"], chosen["trajectory"]) == ({"jc5a"}, {"lc", "ils"})
    assert {cell.settings.seeds for grid in sweep.grids for cell in grid.cells} == {(0, 1)}


def test_an_algorithms_key_applies_to_those_that_have_it():
    lc, jc5a = cells("algorithm=lc,jc5a", "algorithm.backend=cvxpy")
    assert "backend" not in lc.settings.algorithm
    assert jc5a.settings.algorithm["trajectory"]["backend"] == "cvxpy"


def test_paths_and_labels_are_taken_as_typed():
    settings = cells("out=my résultats, (v2) ${x}", "+algorithm.label=<b>a_b & 50%$")[0].settings
    assert (settings.out, settings.algorithm["label"]) == (
        "my résultats, (v2) ${x}",
        "<b>a_b & 50%$",
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_experiment_file_in_any_encoding(tmp_path, encoding):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "mine.yaml").write_bytes(
        EXPERIMENT.replace("\n", "\r\n").encode(encoding)
    )
    found = cells("+experiment=mine", folders=[tmp_path])
    assert [(cell.algorithm, cell.settings.scenario.isds) for cell in found] == [
        ("lc", 5),
        ("lc", 7),
        ("su", 5),
        ("su", 7),
    ]
    assert found[0].settings.seeds == (0, 1, 2)


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("mine", "seeds: [1\nout: x\n", "line 2: is not valid YAML"),
        ("mine", "seeds: 1\nseeds: 2\n", "duplicate key"),
        ("mine", "sedes: 3\n", "did you mean 'seeds'"),
        ("mine", "- 1\n", "mapping"),
        ("mine", "", "mapping"),
        ("mine", "seeds: ${nowhere}\n", "seeds"),
        ("mine", "seeds: !!python/object/apply:os.getpid []\n", "not valid YAML"),
        ("mine", "a: " + "[" * 5000, "nested deeper"),
        ("mine", BOMB, "expands to more"),
        ("paper", "seeds: 3\n", "a built-in config has this name"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_experiment_file_is_refused(tmp_path, name, text, words):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / f"{name}.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        cells(f"+experiment={name}", folders=[tmp_path])


BAD = {
    "scenario.isdz=3": "did you mean 'scenario.isds'",
    "isds=3": "did you mean 'scenario.isds'",
    "+scenario.isdz=3": "did you mean 'isds'",
    "algorithm=jc5": "did you mean 'jc5a'",
    "algorithm.backnd=fast": "did you mean 'algorithm.backend'",
    "algorithm.backend=slow": "'fast' or 'cvxpy'",
    "algorithm.placement.proximal_weight=-1": "algorithm.placement.proximal_weight",
    "algorithm=nowhere.Thing": "cannot load nowhere.Thing",
    "algorithm=collections.Counter": "no method decide",
    "algorithm=lc +algorithm.speed=3": "takes no arguments",
    "algorithm=exact algorithm.solver=scip scenario.isds=816": "use ils",
    "algorithm=ppo weights.ppo=none.safetensors": "jc5a train algorithm=ppo",
    "+experiment=isd_swep": "did you mean 'isd_sweep'",
    "scenario=hotspot": "did you mean 'hotspots'",
    "scenario.isds=10,-1": "scenario.isds: should be greater",
    "scenario.isds=2.5": "scenario.isds",
    "scenario.isds=many": "scenario.isds",
    "scenario.isds=true": "should be a number",
    "scenario.isds=1e9": "20000",
    "scenario.slots=1e300": "scenario.slots",
    "scenario.isds=range(1,1000000000)": "1 to 1000 values",
    "scenario.uav_cpu_ghz=nan": "finite",
    "scenario.deadline_s=[1,0.5]": "reversed",
    "scenario.uavs=2 scenario.uav_xy_m=[[5,5],[5,9]]": "4 m apart",
    "scenario.positions=absent.csv": "absent.csv: cannot be read",
    "scenario.isds=[": "cannot read",
    "seeds=0": "seeds",
    "seeds=1e9": "seeds",
    "seeds=1,2": "seeds=[1,2,3]",
    "seeds=[1,1]": "twice",
    "out=/dev/null/results": "cannot write",
    "hydra.launcher.n_jbs=1": "n_jbs",
    "trian": "did you mean 'train'",
    "train algorithm=lc": "cannot be trained",
    "train algorithm=ppo train.steps=-1": "train.steps",
    "report .": "no run.json",
    "solve absent.json": "cannot be read",
}


@pytest.mark.parametrize("line", BAD)
def test_bad_input_gets_one_line_and_exit_code_2(bench_here, tmp_path, line):
    code, out, err = bench_here(*line.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert BAD[line] in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["algorithm/greedy", "algorithm/placement/greedy"])
def test_a_users_file_keeps_a_name_that_we_took_later(tmp_path, name):
    (path := tmp_path / f"{name}.yaml").parent.mkdir(parents=True)
    path.write_text("_target_: mine.Mine\n")
    assert "mine.Mine" in str(Composer([tmp_path]).compose(["algorithm=greedy"]).algorithm)
    assert "mine.Mine" not in str(Composer().compose(["algorithm=greedy"]).algorithm)


@pytest.mark.parametrize("name", ["sac", "greedy"])
def test_an_own_algorithm_wins_a_name_that_we_took_later(name):
    mine = {"_target_": "mine.Mine"}
    (cell,) = expand(Composer(), [f"algorithm={name}"], {name: mine}).cells
    assert cell.settings.algorithm == mine
    with pytest.raises(InputError, match="'ppo' is a built-in algorithm's name"):
        expand(Composer(), [], {"ppo": mine})
