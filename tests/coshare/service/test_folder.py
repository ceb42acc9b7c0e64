"""The service's own folder, and a site that is replaced as a whole."""

import pytest

from coshare.errors import CoshareError, InputError
from coshare.service.folder import Site, claim_folder


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "reports").mkdir()
    with pytest.raises(InputError, match="holds other files"), claim_folder(tmp_path):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["reports"]


def test_one_service_at_a_time_has_the_folder(tmp_path):
    for _ in range(2):
        with (
            claim_folder(tmp_path),
            pytest.raises(CoshareError, match="Another service"),
            claim_folder(tmp_path),
        ):
            pass


def test_a_site_is_replaced_whole_or_not_at_all(tmp_path):
    def fail(out):
        (out / "b.html").write_text("half")
        raise OSError("the disk is full")

    site = Site(tmp_path / "reports")
    site.replace("1", lambda out: (out / "a.html").write_text("first"))
    with pytest.raises(OSError, match="full"):
        site.replace("2", fail)
    assert (site.run_id, site.read("a.html"), site.read("b.html")) == ("1", b"first", None)
    site.replace("3", lambda out: (out / "c.html").write_text("third"))
    assert site.read("c.html") == b"third"
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["c.html", "reports"]
