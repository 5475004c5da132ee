"""The JSON Schema accepts what the reader accepts, and knows the same keys."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

import rbd
from rbd.model.blocks import BLOCK_KEYS
from rbd.model.build import TOP_KEYS

VALIDATOR = jsonschema.Draft7Validator(rbd.schema())


def test_it_is_a_schema_with_the_keys_of_the_reader():
    VALIDATOR.check_schema(rbd.schema())
    assert set(rbd.schema()["properties"]) == set(TOP_KEYS)
    assert set(rbd.schema()["definitions"]["block"]["properties"]) == BLOCK_KEYS


def test_the_copy_in_the_manual_is_current():
    assert json.loads((Path(__file__).parents[2] / "docs" / "model.schema.json").read_text()) == rbd.schema()


@pytest.mark.parametrize("example", rbd.examples(), ids=lambda example: example.name)
def test_the_examples_fit_it_as_written_and_as_saved(example):
    assert list(VALIDATOR.iter_errors(yaml.safe_load(example.text))) == []
    assert list(VALIDATOR.iter_errors(json.loads(rbd.loads(example.text).dumps("json")))) == []


@pytest.mark.parametrize(
    "text",
    [
        "blocks: {A: {p: 1}}",
        "{graph: A, blocks: {A: {rte: 1}}}",
        "{graph: A, blocks: {A: {mixture: [{rate: 1}]}}}",
        "{graph: A, repair: {while_down: paused}}",
        "{graph: A, common_cause: [{blocks: [A]}]}",
    ],
)
def test_it_finds_wrong_keys(text):
    assert not VALIDATOR.is_valid(yaml.safe_load(text))
