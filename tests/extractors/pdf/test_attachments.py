import pypdfium2
import pytest

from extractors.options import Limits
from stackfactor.pipeline.discover import examine
from tests.builders.pdf import PdfBuilder
from tests.extractors.test_archives import zipped
from warehouse.hashing import hash_file


def with_files(path, files):
    PdfBuilder(path).lines([f"Cover of {path.name}"]).save()
    pdf = pypdfium2.PdfDocument(path.read_bytes())
    for name, content in files.items():
        pdf.new_attachment(name).set_data(content)
    pdf.save(path)
    return path


def found(path, known=(), **limits):
    return {file.name: file for file in examine(path.name, path, known, lambda: path.parent / "out", Limits(**limits))}


@pytest.fixture
def portfolio(tmp_path):
    report = with_files(tmp_path / "report.pdf", {"runs.csv": b"1,2"})
    return with_files(tmp_path / "portfolio.pdf", {"report.pdf": report.read_bytes(), "Press.joboptions": b"<<>>"})


def test_a_pdf_and_its_files_are_all_found(portfolio):
    files = found(portfolio)
    assert list(files) == ["portfolio.pdf", "portfolio.pdf/report.pdf", "portfolio.pdf/report.pdf/runs.csv"]
    assert files["portfolio.pdf/report.pdf/runs.csv"].size_bytes == 3
    assert list(found(portfolio, known={hash_file(portfolio)})) == list(files)


def test_a_portfolio_in_a_zip(portfolio, tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"p.pdf": portfolio.read_bytes()}))
    assert list(found(tmp_path / "a.zip")) == [
        f"a.zip/p.pdf{rest}" for rest in ("", "/report.pdf", "/report.pdf/runs.csv")
    ]


def test_the_limits_of_archives_hold(portfolio, tmp_path):
    assert "archive_depth" in found(portfolio, archive_depth=1)["portfolio.pdf"].error
    large = with_files(tmp_path / "large.pdf", {"a.csv": b"0" * 1_100_000})
    assert "unpacked_megabytes" in found(large, unpacked_megabytes=1)["large.pdf"].error
