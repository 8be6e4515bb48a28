"""Python's mask. test/unit/secrets.test.ts holds TypeScript's mask to the same cases."""

import json
import time

import pytest
from real_kernel import SUPPORT

from sparkwatch.contract import read_contract
from sparkwatch.masking import mask_text, mask_value

SECRET = "hunter2hunter2hunter2"
CASES = json.loads((SUPPORT / "secrets.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("key", CASES["keys"])
def test_a_setting_is_masked_by_its_key(key):
    assert SECRET not in mask_value(key, SECRET)


@pytest.mark.parametrize("form", CASES["withinText"])
def test_a_secret_within_text_is_masked_and_the_rest_stays(form):
    assert mask_text(form.format(SECRET)).endswith("********" + form.partition("{}")[2])
    assert SECRET not in mask_value("spark.a", form.format(SECRET))


@pytest.mark.parametrize("form", CASES["quoted"])
def test_a_quoted_secret_is_masked_whole(form):
    assert SECRET not in mask_text(form.replace("{}", SECRET))


@pytest.mark.parametrize(("key", "value"), CASES["harmless"].items())
def test_what_is_no_secret_is_shown(key, value):
    assert mask_value(key, value) == value


@pytest.mark.parametrize("example", [f["example"] for f in read_contract("secrets.json")["forms"]])
def test_the_example_of_each_form_loses_its_secret_and_nothing_else(example):
    assert mask_text(example.replace("SECRET", SECRET)) == example.replace("SECRET", "********")


@pytest.mark.parametrize(("text", "shown"), CASES["maskedTexts"].items())
def test_a_secret_is_masked_from_its_start_to_its_end(text, shown):
    assert mask_text(text) == shown


@pytest.mark.parametrize("case", CASES["maskedSettings"])
def test_a_setting_is_masked_by_its_value(case):
    assert mask_value(case["key"], case["value"]) == case["shown"]


@pytest.mark.parametrize("text", CASES["harmlessTexts"])
def test_text_that_only_resembles_a_secret_is_shown(text):
    assert mask_text(text) == text


@pytest.mark.parametrize("piece", CASES["repeatedToBeSlow"])
def test_four_times_the_text_takes_far_less_than_sixteen_times_as_long(piece):
    def cpu_seconds(length):
        text = "token=a " + piece * (length // len(piece))
        started = time.process_time()
        mask_value("a", text)
        mask_text(text)
        return time.process_time() - started

    # The constant covers the noise in timings of a few milliseconds.
    assert cpu_seconds(40_000) < 8 * cpu_seconds(10_000) + 0.2
