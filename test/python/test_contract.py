"""Holds Python to sparkwatch/contract. test/unit/contract.test.ts does the same for TypeScript."""

import dataclasses
import json
import types
import typing

import pytest
from contract_schemas import validate

from sparkwatch.companion.connect import watcher as connect_watcher
from sparkwatch.companion.description.description import Description
from sparkwatch.companion.description.run import TAG_PREFIX, Run
from sparkwatch.companion.description.session import LivyFacts, Session
from sparkwatch.companion.emitter import process
from sparkwatch.companion.emitter.emitter import Emitter
from sparkwatch.configuration.request import SettingsLayer, layers_of
from sparkwatch.configuration.target import SessionTarget
from sparkwatch.contract import read_contract
from sparkwatch.endpoints import faults
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.gateway import problems
from sparkwatch.gateway.descriptions import strip_for_page
from sparkwatch.gateway.routes import ROUTES
from sparkwatch.runtime_folder import FORMAT, RuntimeFolder

PROTOCOL = read_contract("protocol.json")
DEFINITIONS = read_contract("description.schema.json")["$defs"]
JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}
#: A place holds the place of its caller, and so on without end.
MAX_PATH = 60


def allowed_by_type(hint, path=""):
    """Yields a path and a JSON type, or a path and a quoted value, for all that a type allows."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if len(path) > MAX_PATH:
        return
    if hint in JSON_TYPES:
        yield path, JSON_TYPES[hint]
    elif origin is typing.Literal:
        yield from ((path, json.dumps(value)) for value in arguments)
    elif origin in (typing.Union, types.UnionType):
        for member in arguments:
            yield from allowed_by_type(member, path)
    elif origin in (list, tuple):
        yield from allowed_by_type(arguments[0], f"{path}[]")
    elif origin is dict:
        yield from allowed_by_type(arguments[1], f"{path}.*")
    else:
        is_object = dataclasses.is_dataclass(hint) or typing.is_typeddict(hint)
        fields = typing.get_type_hints(hint, localns={"SettingsLayer": SettingsLayer})
        for index, (name, field) in enumerate(fields.items()):
            yield from allowed_by_type(field, f"{path}.{name}" if is_object else f"{path}[{index}]")


def allowed_by_schema(schema, path=""):
    """As `allowed_by_type`, for the fields that the companion writes."""
    if len(path) > MAX_PATH:
        return
    if schema.get("$ref") == "#/$defs/endpoint":
        # Python has a plain dictionary here. Its keys are checked in a written description.
        schema = {"additionalProperties": {"type": "string"}}
    elif "$ref" in schema:
        schema = DEFINITIONS[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("anyOf", []):
        yield from allowed_by_schema(choice, path)
    kinds = schema.get("type", [])
    yield from ((path, kind) for kind in JSON_TYPES.values() if kind in kinds)
    yield from ((path, json.dumps(value)) for value in schema.get("enum", []))
    inner = {f".{name}": field for name, field in schema.get("properties", {}).items()}
    inner |= {f"[{index}]": item for index, item in enumerate(schema.get("prefixItems", []))}
    inner |= {"[]": schema.get("items"), ".*": schema.get("additionalProperties")}
    for step, field in inner.items():
        if field and not field.get("readOnly"):
            yield from allowed_by_schema(field, path + step)


def livy_session(**fields):
    endpoint = read_endpoint("cluster", "http://livy.example", "the test").public()
    return Session("livy", livy=LivyFacts(endpoint, "sparkwatch", id="7"), **fields)


@pytest.mark.parametrize(
    ("name", "hint"), [("session", Session), ("run", Run), ("target", SessionTarget)]
)
def test_the_companions_types_allow_exactly_what_the_schema_allows(name, hint):
    assert set(allowed_by_type(hint)) == set(allowed_by_schema(DEFINITIONS[name]))


def test_a_description_fits_the_schema_as_it_is_written_and_as_it_reaches_the_page(tmp_path):
    folder = RuntimeFolder(str(tmp_path / "kernel.json"))
    session = livy_session(requested=layers_of(("%%configure", {"spark.a": "1"})))
    Description(folder).add_session(session, Run("run", "cell", "tag"))
    description = json.loads(folder.description.read_text())
    assert (len(description["sessions"]), len(description["runs"])) == (1, 1)
    validate(description, "description")
    strip_for_page(description, None)
    validate(description, "description", without="writeOnly")


def test_the_formats_and_tags_are_the_agreed_ones():
    assert PROTOCOL["format"] == FORMAT
    assert PROTOCOL["runTagPrefix"] == TAG_PREFIX
    assert PROTOCOL["ownJobsTag"] == connect_watcher.OWN_TAG


def test_the_gateway_has_the_agreed_routes_each_at_a_path_of_its_own():
    assert [f"{route.method} {route.path}" for route in ROUTES] == PROTOCOL["routes"]
    assert len({route.path for route in ROUTES}) == len(ROUTES)


def test_the_gateway_sends_only_the_agreed_kinds_of_problem():
    assert list(typing.get_args(problems.Kind)) == PROTOCOL["problemKinds"]
    of_endpoints = {problems.Problem.of_endpoint(k, "").kind for k in typing.get_args(faults.Kind)}
    assert of_endpoints <= set(PROTOCOL["problemKinds"])


@pytest.fixture
def emitter(tmp_path, monkeypatch):
    """Its process is never started, as on a machine without Node."""
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(process, "start", lambda *_: None)
    return Emitter({}, {"DriverLog": "the JVM was started elsewhere"})


def test_the_emitters_session_file_fits_its_schema(emitter):
    emitter.follow(livy_session(state="stopped", app_id="app-1", ui_problem="out-of-reach"))
    content = json.loads((emitter.folder.path / "session.json").read_text())
    validate(content, "emitter-session")
    assert content["format"] == PROTOCOL["emitterSessionFormat"]
    assert (len(content["applications"]), len(content["unreachable"])) == (1, 4)


def test_the_emitters_status_file_is_read_by_the_names_in_its_schema(emitter):
    destination = {"name": "a", "type": "File", "sent": 1, "waitingBytes": 0, "isFailing": False}
    status = {"destinations": [destination], "notes": ["A note."], "isDone": True, "isSpent": True}
    validate(status, "emitter-status")
    (emitter.folder.path / "status.json").write_text(json.dumps(status))
    assert emitter.status() == status
    emitter.folder.remove_if_delivered()
    assert not emitter.folder.path.exists()
