"""Reading and checking a %%configure cell. Spark's rules are held to Spark in test_configure.py."""

import codecs
import json

import pytest

from sparkwatch.configuration import print_file
from sparkwatch.configuration.cell import check_cell
from sparkwatch.configuration.completion import complete_key
from sparkwatch.configuration.editing import edit_cell
from sparkwatch.configuration.request import CELL_ORIGIN, changed_settings, layers_of
from sparkwatch.configuration.target import SessionTarget

BODY = {
    "executorMemory": "3072M",
    "executorCores": 4,
    "jars": ["hdfs:///lib/a.jar"],
    "conf": {"spark.sql.ansi.enabled": "true", "spark.executor.extraJavaOptions": "-Da=1 -Db=é"},
}
CLEAN = json.dumps(BODY, indent=2, ensure_ascii=False)
LINES = """\
# Sizes
spark.executor.memory     3072M
spark.executor.cores=4   # for each
spark.jars: hdfs:///lib/a.jar

spark.sql.ansi.enabled\ttrue
spark.executor.extraJavaOptions -Da=1 \\
    -Db=é
"""
SETTINGS = {
    "spark.executor.memory": "3072M",
    "spark.executor.cores": "4",
    "spark.jars": "hdfs:///lib/a.jar",
    **BODY["conf"],
}


def check(body, line="", **target):
    text = body if isinstance(body, str) else json.dumps(body)
    return check_cell(f"%%configure{line}\n{text}", SessionTarget(**target))


def curled(text):
    parts = text.split('"')
    return "".join(part + "\u201c\u201d"[at % 2] for at, part in enumerate(parts[:-1])) + parts[-1]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace('"', "'"),
        curled(CLEAN),
        curled(CLEAN).replace("\u201c", '"'),
        curled(CLEAN).replace("\u201c", "\u2018").replace("\u201d", "\u2019"),
        CLEAN.replace(" ", "\u00a0"),
        "\ufeff" + CLEAN.replace("executorCores", "executor\u200bCores"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("4,", "4, // for each\n /* and\n then */ # more"),
        CLEAN.replace('.jar"', '.jar",').replace('é"', 'é",').replace("\n}", ",\n}"),
        CLEAN.replace('"executorCores"', "executorCores").replace('"true"', "True"),
        CLEAN.replace("4,", '"4",').replace('"3072M"', '" 3072M"').replace("é", "\\u00e9"),
        CLEAN.replace("4,", '{"activityParameterName": "cores", "defaultValue": 4},'),
        CLEAN.replace("4,", "4"),
        CLEAN.replace("4,", "4// for each\n,").replace('"true"', "true/* yes */"),
        CLEAN[1:-1],
        f"```json\n{CLEAN}\n```",
        LINES,
        f"```properties\n{LINES}```",
        LINES.replace("\n", "\r\n"),
        LINES.replace("\ttrue", ': "true" //As in the samples of Fabric.'),
        LINES.replace(" ", "\u00a0"),
    ],
)
def test_a_body_as_people_type_it_reads_like_a_clean_one(text):
    cell = check(text)
    assert cell.notes == []
    assert cell.configuration.settings() == SETTINGS


def test_text_that_only_looks_like_syntax_stays_as_it_is():
    conf = {"spark.a": "he said \u201chi\u201d, it's // not # a /* remark */", "spark.b": "\\d+"}
    assert check({"conf": conf}).configuration.conf == conf
    typed = check('{"conf": {"spark.c": "C:\\Users\\Ada", "spark.d": 007}}')
    assert typed.configuration.conf == {"spark.c": "C:\\Users\\Ada", "spark.d": "007"}
    bare = check(
        "{conf: {spark.a: none, spark.b: 3.10, spark.c: s3://a}, driverMemory: 2147483648b}"
    )
    assert list(bare.configuration.settings().values()) == ["none", "3.10", "s3://a", "2g"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r'{"conf": {"spark.a": "C:\Users\tom\new\b.jar"}}', r"C:\Users\tom\new\b.jar"),
        (r'{"conf": {"spark.a": "C:\\temp\\b.jar"}}', r"C:\temp\b.jar"),
        (r"spark.a C:\temp\b.jar", r"C:\temp\b.jar"),
        ('spark.a "Run # 2"  # Mine', "Run # 2"),
        ("spark.a http://b/#c //d", "http://b/#c //d"),
        # As java.util.Properties stores it.
        (r"spark.a=\u00E9\:\uD83D\uDE00", "\u00e9:\U0001f600"),
    ],
)
def test_backslashes_and_quotes_in_a_value_are_read_as_they_were_meant(text, value):
    assert check(text).configuration.conf == {"spark.a": value}


@pytest.mark.parametrize("text", [CLEAN, LINES])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_a_file_reads_alike_in_any_encoding(tmp_path, text, ending, mark, encoding):
    (tmp_path / "my file").write_bytes(mark + text.replace("\n", ending).encode(encoding))
    cell = check("", ' --file "my file" -f', folder=str(tmp_path))
    assert cell.configuration.settings() == SETTINGS
    assert cell.force
    assert ["Windows-1252" in note.message for note in cell.notes] == [True] * (
        encoding == "cp1252"
    )


def test_the_magic_and_the_emitter_read_a_saved_cell_alike(tmp_path, capsys):
    conf = {"spark.a": {"parameterName": "a", "defaultValue": "é"}}
    text = "%%configure -f\n" + json.dumps({"conf": conf}, ensure_ascii=False)
    (tmp_path / "cell").write_text(text, encoding="cp1252")
    cell = check("", " --file cell", folder=str(tmp_path))
    assert print_file.main(tmp_path / "cell") is None
    printed, said = capsys.readouterr()
    assert cell.configuration.conf == json.loads(printed) == {"spark.a": "é"}
    [note] = cell.notes
    assert "Windows-1252" in note.message and note.message in said


def test_the_cell_overrides_its_file_whose_faults_name_their_line(tmp_path):
    (tmp_path / "a.conf").write_text(LINES)
    cell = check({"executorMemory": "1g"}, " --file=a.conf", folder=str(tmp_path))
    assert cell.configuration.settings() == {**SETTINGS, "spark.executor.memory": "1g"}
    (tmp_path / "a.conf").write_text("\n\nspark.executor.cores many")
    [note] = check("", " --file a.conf", folder=str(tmp_path)).notes
    assert note.message.startswith('a.conf, line 3: spark.executor.cores "many" is not a whole')
    (tmp_path / "a.jar").write_bytes(b"PK\x03\x04\x00\x00\x08")
    for name, said in [("none", "No such file"), (".", "not a file"), ("a.jar", "not text")]:
        assert said in check("", f" --file {name}", folder=str(tmp_path)).notes[0].message


@pytest.mark.parametrize(
    ("body", "target", "place", "said"),
    [
        ({"executorMemroy": "4g"}, {}, '"executorMemroy"', "Did you mean executorMemory?"),
        ({"num_executors": 2}, {}, '"num_executors"', "Did you mean numExecutors?"),
        ({"colour": 2}, {}, '"colour"', "The keys are conf, driverMemory"),
        ({"conf": {"spark.executor.memroy": "4g"}}, {}, "memroy", "mean spark.executor.memory?"),
        ({"conf": {"spark.driver.maxresultsize": "4g"}}, {}, "max", "spark.driver.maxResultSize?"),
        ({"spark.executor.memory": "4g"}, {}, "spark.executor", 'belongs inside "conf"'),
        ({"conf": {"executorCores": 2}}, {}, "executorCores", "belongs at the top level"),
        (
            {"executorMemory": "4 gigs"},
            {},
            '"4 gigs"',
            'executorMemory "4 gigs" is not a size. Write it like "4g" or "4096m".',
        ),
        ({"executorMemory": "1.5g"}, {}, "1.5g", 'Write "1536m"'),
        ({"executorMemory": 4096}, {}, "4096", 'has no unit. Write it like "4096m"'),
        ({"driverMemory": "4"}, {}, '"4"', 'has no unit. Write it like "4g"'),
        ({"driverMemory": "100m"}, {}, "100m", "at least 450m"),
        ({"driverMemory": "9" * 5000}, {}, "999", "is not a size"),
        ({"numExecutors": "many"}, {}, "many", "is not a whole number"),
        ({"numExecutors": True}, {}, "true", "is not a whole number"),
        ({"executorCores": 0}, {}, "0", "at least 1"),
        ({"executorCores": [2]}, {}, "[2]", "is a list"),
        ({"jars": [1]}, {}, "[1]", "is not a list of paths"),
        ({"conf": "spark.a=b"}, {}, "conf", "is not an object"),
        ({"conf": {"spark.speculation": "yes"}}, {}, "yes", "neither true nor false"),
        ({"conf": {"spark.driver.extraJavaOptions": "-Xmx4g"}}, {}, "extra", "refuses -Xmx"),
        ({"ttl": "soon"}, {}, "soon", "is not a time"),
        ({"kind": "cobol"}, {}, "kind", "is unknown"),
        ('{"executorCores": 2, "executorCores": 4}', {}, "executorCores", "4 here, and 2 earlier"),
        (
            {"executorMemory": "2g", "conf": {"spark.executor.memory": "4g"}},
            {},
            "spark.executor.memory",
            "4g here, and 2g as executorMemory",
        ),
        ({"livy.server.session.timeout": "5h"}, {}, "livy.server", "setting of the Livy server"),
        ({"name": "2026"}, {}, "name", "only digits"),
        (
            {"executorMemory": "8g"},
            {"container_limit": 8 * 2**30, "master": "yarn"},
            "executorMemory",
            "needs 9011m (8g and 819m of overhead), but the cluster's limit is 8g",
        ),
        (
            {"executorMemory": "2g"},
            {"master": "local-cluster[2,1,1024]"},
            "executor",
            "limit is 1g",
        ),
        ({"jars": ["no.jar"]}, {"client": "pyspark"}, "jars", "no.jar, which does not exist"),
        ('{"a" 1}', {}, '"a"', "A colon is missing"),
        ('{"executorCores": 1 "a": 2}', {}, '"', "A comma or } is missing"),
        ('{"executorCores": 1', {}, "{", "The closing } is missing"),
        ('{"name": "x}', {}, '"', "never closed"),
        ("[]", {}, "[", "is a list"),
        ('{"jars": ' + "[" * 5000, {}, "[", "nested too deeply"),
    ],
)
def test_a_bad_body_is_refused_at_its_place_with_its_cause(body, target, place, said):
    cell = check(body, **target)
    [note] = cell.notes
    assert cell.is_refused
    assert said in note.message
    source = "%%configure\n" + (body if isinstance(body, str) else json.dumps(body))
    assert place in source[note.span.start : note.span.end]


@pytest.mark.parametrize(
    ("body", "target", "said"),
    [
        ({"numExecutors": 10, "executorCores": 4}, {"master": "spark://m:7077"}, "cores.max to 40"),
        ({"executorMemory": "4g", "conf": {"spark.master": "local[2]"}}, {}, "has no executors"),
        ({"queue": "etl"}, {"master": "k8s://x"}, "for YARN alone"),
        ({"conf": {"spark.cores.max": 4}}, {"master": "yarn"}, "Set numExecutors"),
        ({"conf": {"spark.storage.memoryFraction": 0.5}}, {}, "Use spark.memory.fraction"),
        ({"conf": {"spark.mesos.role": "a"}}, {"spark_version": "4.0.1"}, "since 4.0"),
        ({"conf": {"spark.log.level": "INFO"}}, {"spark_version": "3.3.2"}, "needs Spark 3.5"),
        ({"idleTimeout": "2h"}, {"livy_version": "0.8.0-incubating"}, "needs Livy 0.9"),
        ({"ttl": "2h"}, {"livy_version": "0.7.1"}, "needs Livy 0.8"),
        ({"queue": "etl"}, {"missing_fields": ["queue"]}, "no such field"),
        ({"proxyUser": "ada"}, {"client": "pyspark"}, "it is for Livy"),
        ({"executorCores": 2}, {"client": "connect"}, "where it is started"),
        ({"conf": {"spark.master": "yarn"}}, {"client": "livy"}, "the Livy server sets it"),
        ({"conf": {"livy.server.session.timeout": "5h"}}, {}, "setting of the Livy server"),
        ({"conf": {"fs.s3a.endpoint": "x"}}, {}, "spark.hadoop.fs.s3a.endpoint"),
        ({"conf": {"spark.executor.memoryOverhead": 1024}}, {}, 'reads it as "1024m"'),
        ({"defaultLakehouse": {"name": "x"}}, {}, "Fabric's own notebooks"),
    ],
)
def test_a_key_that_would_be_ignored_only_warns(body, target, said):
    [note] = check(body, **target).notes
    assert note.severity == "warning"
    assert said in note.message


def test_what_is_sound_gets_no_note():
    conf = {
        "spark.executor.memory": "7168m",
        "spark.my.library.option": 1,
        "spark.sql.autoBroadcastJoinThreshold": -1,
        "emr-serverless.session.executionRoleArn": "arn:aws:iam::1:role/a",
        "spark.jars": "b.jar",
        "livy.rsc.sql.num-rows": 50,
    }
    body = {
        "executorMemory": "7GB",
        "driverMemory": "2GB",
        "numExecutors": 3,
        "jars": "a.jar",
        "queue": None,
        "conf": conf,
    }
    cell = check(body, client="livy", master="yarn", container_limit=8 * 2**30)
    assert cell.notes == []
    assert cell.configuration.fields == {
        "executorMemory": "7GB",
        "driverMemory": "2G",
        "numExecutors": 3,
        "jars": ["a.jar"],
    }
    assert cell.configuration.settings()["spark.jars"] == "b.jar,a.jar"


def test_a_stray_option_is_refused_and_a_body_may_follow_on_the_line():
    assert "takes only -f and --file" in check({}, " -x").notes[0].message
    cell = check_cell('%%configure -f {"executorCores": 2}', SessionTarget())
    assert (cell.force, cell.configuration.fields) == (True, {"executorCores": 2})


def test_a_secret_given_twice_is_not_repeated():
    [note] = check('{"conf": {"spark.my.password": "one", "spark.my.password": "two"}}').notes
    assert "one" not in note.message.replace("Keep one", "")
    assert "two" not in note.message


def test_misplaced_keys_come_with_the_cell_as_it_should_be():
    mended = check({"spark.executor.memory": "4g", "numExecutors": 2}, " -f").mended
    heading, _, body = mended.partition("\n")
    assert heading == "%%configure -f"
    assert json.loads(body) == {"numExecutors": 2, "conf": {"spark.executor.memory": "4g"}}
    assert check({"spark.executor.memory": "4g", "colour": 2}).mended is None


def test_sparkmagics_own_magic_needs_strict_json_and_drops_its_settings():
    target = {"client": "sparkmagic", "is_verbatim": True}
    for body in ("{'executorCores': 2}", '{"executorCores": "2"}', "spark.executor.cores 2"):
        cell = check(body, **target)
        assert cell.is_refused
        assert check_cell(cell.mended, SessionTarget(**target)).notes == []
    replaced = ["proxyUser", "spark.executor.cores"]
    [note] = check({"executorCores": 2}, **target, replaced_settings=replaced).notes
    assert (note.severity, "will drop proxyUser, since" in note.message) == ("warning", True)
    assert check({"idleTimeout": "1h"}, **target, livy_version="0.8.0").is_refused


def test_a_cell_differs_from_a_session_by_meaning_not_by_spelling():
    started = check({"executorMemory": "3g", "conf": {"spark.my.token": "a"}}).configuration
    layers = layers_of(
        ("defaults", {"spark.executor.cores": "2"}), (CELL_ORIGIN, started.settings())
    )
    assert '"a"' not in json.dumps(layers)

    def changed(text):
        return changed_settings(check(text).configuration, layers)

    assert changed("spark.executor.memory 3072M\nspark.my.token a\nexecutorCores 2") == []
    assert changed("spark.executor.memory 3g\nspark.my.token b") == ["spark.my.token"]
    assert changed("spark.my.token a") == ["spark.executor.memory"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", '{"executorMemory": "2g", "conf": {"spark.cores.max": 8}}'),
        (
            "{\n  // Mine\n  'conf': {'spark.executor.memory': '1g'},\n}",
            """{\n  // Mine\n  'conf': {"spark.cores.max": 8, 'spark.executor.memory': "2g"},\n}""",
        ),
        (
            '{\n  "name": "a"\n}',
            '{\n  "executorMemory": "2g",\n  "conf": {"spark.cores.max": 8},\n  "name": "a"\n}',
        ),
        ("spark.executor.memory", "spark.executor.memory 2g\nspark.cores.max 8"),
        ('{"conf": null}', '{"executorMemory": "2g", "conf": {"spark.cores.max": 8}}'),
        ("spark.executor.memory 1g # Mine", "spark.executor.memory 2g # Mine\nspark.cores.max 8"),
    ],
)
def test_editing_sets_values_and_keeps_the_rest(before, after):
    values = {"executorMemory": "2g", "spark.cores.max": 8}
    assert edit_cell(f"%%configure -f\n{before}", values) == f"%%configure -f\n{after}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('{"driverMemory": "2g", "name": "a"}', '{"name": "a"}'),
        ('{\n  "name": "a",\n  "driverMemory": "2g"\n}', '{\n  "name": "a"\n}'),
        ('{"conf": {"spark.driver.memory": "2g"}}', '{"conf": {}}'),
        ("spark.a 1\nspark.driver.memory 2g  # more\nspark.b 2", "spark.a 1\nspark.b 2"),
        ("spark.driver.memory 2g\nspark.b 2", "spark.b 2"),
        ('{"name": "a"}', '{"name": "a"}'),
        ("", ""),
    ],
)
def test_a_key_is_taken_out_under_either_of_its_names(before, after):
    edited = edit_cell(f"%%configure\n{before}", {"spark.driver.memory": None})
    assert edited == f"%%configure\n{after}"


@pytest.mark.parametrize(
    ("before", "keys"),
    [
        ('{"exec', ["executorMemory", "executorCores"]),
        ('{"conf": {"spark.a": "{"},\n  num', ['"numExecutors"']),
        ('{"conf": {"spark.sql.shuffle.p', ["spark.sql.shuffle.partitions"]),
        ('{"conf": {"maxResult', ["spark.driver.maxResultSize"]),
        ("spark.cores", ["spark.cores.max"]),
        ('{"name": "exec', []),
        ('{"jars": "' + "C:\\\\a\\\\b\\\\c.jar," * 20 + "zz", []),
        ('{"jars": ["a", "exec', []),
    ],
)
def test_keys_are_completed_by_their_level(before, keys):
    assert complete_key(f"%%configure\n{before}")[1] == keys
