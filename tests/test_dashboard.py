"""The Grafana dashboard's queries are PromQL, over what a running `serve` really exposes."""

import json
import re
import urllib.request
from collections import defaultdict

import promql_parser
import pytest
from serving import ROOT

DASHBOARD = json.loads((ROOT / "docker/grafana-dashboard.json").read_text())
VARIABLES = {variable["name"]: variable for variable in DASHBOARD["templating"]["list"]}
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]
TARGETS = [target for panel in PANELS for target in panel["targets"]]


def nodes(target):
    """Every node of a query, with Grafana's durations filled in."""
    found = []
    query = re.sub(r"\$__(rate_interval|range)\b", "1m", target["expr"])
    promql_parser.walk(promql_parser.parse(query), pre_visit=lambda node: found.append(node) or True)
    return found


def selectors(node):
    found = []
    promql_parser.walk(node, pre_visit=lambda inner: found.append(getattr(inner, "vector_selector", inner)) or True)
    return [inner for inner in found if isinstance(inner, promql_parser.VectorSelector)]


def groupings(target):
    return [node for node in nodes(target) if isinstance(node, promql_parser.AggregateExpr) and node.modifier]


@pytest.fixture(scope="module")
def exposed(serve):
    """Each metric's labels, with their values. Prometheus adds `instance`."""
    labels = defaultdict(lambda: defaultdict(set, instance=set()))
    with urllib.request.urlopen(f"{serve.http}/metrics") as response:
        for name, pairs in re.findall(r"^(\w+)(\{.*\})? ", response.read().decode(), re.MULTILINE):
            metric = labels[name]
            for label, value in re.findall(r'(\w+)="([^"]*)"', pairs):
                metric[label].add(value)
    return {name: dict(metric) for name, metric in labels.items()}


def test_every_query_parses_and_follows_both_variables():
    assert VARIABLES.keys() == {"datasource", "instance"}
    assert {panel["datasource"]["uid"] for panel in PANELS} == {"${datasource}"}
    for target in TARGETS:
        filters = [
            {matcher.name: (matcher.op, matcher.value) for matcher in selector.matchers.matchers}
            for selector in selectors(nodes(target)[0])
        ]
        assert filters, target
        assert all(one.get("instance") == (promql_parser.MatchOp.Re, "$instance") for one in filters), target


def test_legends_name_labels_that_their_queries_keep():
    for target in TARGETS:
        kept = {label for node in groupings(target) for label in node.modifier.labels}
        assert set(re.findall(r"\{\{(\w+)\}\}", target["legendFormat"])) <= kept, target


def test_serve_has_every_metric_and_label(exposed):
    assert re.fullmatch(r"label_values\((\w+), instance\)", VARIABLES["instance"]["query"])[1] in exposed
    for target in TARGETS:
        for selector in selectors(nodes(target)[0]):
            assert selector.name in exposed
            for matcher in selector.matchers.matchers:
                assert matcher.name == "instance" or matcher.value in exposed[selector.name][matcher.name], target
        for node in groupings(target):
            for selector in selectors(node):
                assert set(node.modifier.labels) <= exposed[selector.name].keys(), target
