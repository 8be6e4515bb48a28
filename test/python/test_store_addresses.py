"""Hadoop's spellings of an address, as its FileSystem classes document them, in fsspec's terms."""

import pytest

from sparkwatch.stores.addresses import read_address

ACCOUNT = {"account_name": "acct", "account_host": "acct.blob.core.windows.net"}


@pytest.mark.parametrize(
    ("text", "protocol", "options", "path"),
    [
        (" S3A://bucket//a b/ ", "s3", {}, "bucket/a b"),
        ("s3n://bucket", "s3", {}, "bucket"),
        ("gs://bucket/a", "gs", {}, "bucket/a"),
        ("abfs://box@acct.dfs.core.windows.net/a", "abfs", ACCOUNT, "box/a"),
        ("wasbs://box@acct.blob.core.windows.net/a", "abfs", ACCOUNT, "box/a"),
        (
            "abfss://team@onelake.dfs.fabric.microsoft.com/a",
            "abfs",
            {"account_name": "onelake", "account_host": "onelake.blob.fabric.microsoft.com"},
            "team/a",
        ),
        ("hdfs:/a", "hdfs", {}, "/a"),
        ("hdfs:///a", "hdfs", {}, "/a"),
        ("hdfs://cluster/a", "hdfs", {"host": "hdfs://cluster", "port": 0}, "/a"),
        ("hdfs://head:8020/a", "hdfs", {"host": "hdfs://head", "port": 8020}, "/a"),
        ("swebhdfs://head/a", "webhdfs", {"host": "head", "port": 9871, "use_https": True}, "/a"),
        ("dbfs:/cluster-logs", "dbfs", {}, "/cluster-logs"),
    ],
)
def test_an_address_leads_to_its_driver(text, protocol, options, path):
    address = read_address(text)
    assert (address.protocol, dict(address.options), address.path) == (protocol, options, path)


def test_the_same_container_in_another_account_is_outside_a_folder():
    folder = read_address("abfss://box@acct.dfs.core.windows.net/logs")
    assert read_address("wasbs://box@acct.blob.core.windows.net/logs/a").is_within(folder)
    assert not read_address("abfss://box@other.dfs.core.windows.net/logs/a").is_within(folder)
