from dataclasses import replace

import pytest
from against_pipecat import PipecatRun, comparison, read_bench

BENCH = {"cpuMsPerCallSecond": 4, "delayP99Ms": 31, "mbPerCall": 0.5, "stages": {"vad": 0.6}}
RUN = PipecatRun("1.14.0", calls=10, seconds=20, turns=7, cpu_seconds=10, wall_seconds=20.2, mb_per_call=52)


def test_costs_are_compared_for_each_second_of_a_call():
    result = comparison(BENCH, RUN)
    assert result["ratio"] == 12.5
    assert result["turnstream"] == {"cpuMsPerCallSecond": 4, "callsPerCore": 250, "mbPerCall": 0.5}
    assert result["pipecat"].items() >= {"cpuMsPerCallSecond": 50, "callsPerCore": 20, "fellBehind": False}.items()
    assert result["bench"] == BENCH
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("change", "warning"),
    [({"wall_seconds": 23}, "fell 3.0 s behind"), ({"turns": 0}, "no turn"), ({"version": "2.0"}, "Pipecat 2.0")],
)
def test_a_doubtful_run_says_so(change, warning):
    (said,) = comparison(BENCH, replace(RUN, **change))["warnings"]
    assert warning in said


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("Building", "one JSON object"),
        ("[]", "no cpuMsPerCallSecond"),
        ('{"cpuMsPerCallSecond": 4, "delayP99Ms": 31}', "no mbPerCall"),
        ('{"cpuMsPerCallSecond": 0, "delayP99Ms": 31, "mbPerCall": 1}', "no CPU time"),
    ],
)
def test_unusable_bench_output_names_the_cause(output, cause):
    with pytest.raises(ValueError, match=cause):
        read_bench(output)
