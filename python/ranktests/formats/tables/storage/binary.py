"""Parquet and Feather files, and the names of the formats that are not read."""

from __future__ import annotations

import io
import re
from typing import Any

from ....support.jobs import Job
from .waiting import patiently

_IN_R = "load it in R and save the values with write.csv"
_UNPACK = "unpack it first; only gzip is read as it is"
_EXPORT = "export the table as CSV"
_NO_COURSE = "it is no time course, so give a table with a value for each series and sample"
# How each format begins, its name, and the way out.
_REFUSED = [
    (
        rb"(?s)(?:.{512})?\x89HDF\r\n",
        "an HDF5 file, such as h5ad or loom",
        "save the values as CSV, as with anndata.read_h5ad(path).to_df().T.to_csv('table.csv')",
    ),
    (
        rb"[XB]\n\0|A\n[23]\n\d{5}",
        "an RDS file of R",
        "save the values as CSV, as with write.csv(readRDS(path), 'table.csv')",
    ),
    (rb"RD[XAB][23]\n", "an RData file of R", _IN_R),
    (
        rb"\xd0\xcf\x11\xe0",
        "an old (xls) or encrypted Excel workbook",
        "save it as xlsx or CSV, without a password",
    ),
    (rb"\xfd7zXZ\0", "packed with xz", f"{_UNPACK}. If it is an RDS file, {_IN_R}"),
    (rb"BZh\d1AY", "packed with bzip2", f"{_UNPACK}. If it is an RDS file, {_IN_R}"),
    (rb"\x28\xb5\x2f\xfd", "packed with zstd", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]", "an archive of files", "unpack it first"),
    (rb"\x93NUMPY", "a NumPy array (npy)", "pass numpy.load(path) in Python"),
    (rb"\x80[\x02-\x05][\x95c(}\]]", "a Python pickle", "load it in Python and pass the frame"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file (mat)", "save the values with writetable"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file (sav)", _EXPORT),
    (rb"<stata_dta>", "a Stata file (dta)", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file (sas7bdat)", _EXPORT),
    (rb"(?s)<\?xml.{0,200}<GraphPadPrismFile|PCFFGRA4", "a GraphPad Prism file", _EXPORT),
    (rb"(?is)\s*(?:<\?xml |<!doctype html|<html)", "a web page or XML", _EXPORT),
    (rb'\s*\[?\s*\{\s*"[^"\n]*"\s*:', "JSON", "pass pandas.read_json(path) in Python"),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (
        rb"%%MatrixMarket",
        "a Matrix Market file (mtx)",
        "pass scipy.io.mmread(path).toarray() in Python",
    ),
    (
        rb"BAM\x01|CRAM[\x02\x03]",
        "aligned reads (BAM or CRAM)",
        "count them first, as with featureCounts",
    ),
    (rb"##fileformat=VCF", "a list of variants (VCF)", _NO_COURSE),
    (
        rb"##gff-version|(?:#.*\n)*(?:[^\t\n]+\t){3}\d+\t\d+\t[^\t\n]+\t[-+.]\t[.012]\t\w+[ =]",
        "an annotation of a genome (GTF or GFF)",
        _NO_COURSE,
    ),
    (
        rb"@HD\tVN:|[@>].*\n[ACGTUN]{20,}\s",
        "a file of sequences (FASTA, FASTQ or SAM)",
        _NO_COURSE,
    ),
    (
        rb"\^(?:DATABASE|SERIES|DATASET) = ",
        "a GEO SOFT file",
        "use the series matrix of the record",
    ),
]


def refuse_other_formats(data: bytes) -> None:
    """Names a format that is known and is not read."""
    for mark, name, way_out in _REFUSED:
        if re.match(mark, data[:1024]):
            raise ValueError(f"the file is {name}, which is not read; {way_out}")


def columnar_format(data: bytes) -> str | None:
    """``Parquet`` or ``Feather``, if the data are one. Text may begin with PAR1, a gene's name."""
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:4096]):
        return "Parquet"
    is_feather = data.startswith((b"ARROW1\0", b"FEA1\0", b"\xff\xff\xff\xff"))
    return "Feather" if is_feather else None


def read_columnar(data: bytes, kind: str, job: Job) -> Any:
    """The file as an Arrow table, or as a Polars frame if only that library is installed."""
    is_stream = data.startswith(b"\xff")
    try:
        from pyarrow import BufferReader, feather, ipc, parquet
    except ImportError:
        try:
            import polars
        except ImportError:
            raise ImportError(f"reading {kind} needs pyarrow: pip install pyarrow") from None
        arrow: Any = polars.read_ipc_stream if is_stream else polars.read_ipc
        read = polars.read_parquet if kind == "Parquet" else arrow
        return patiently(lambda: read(io.BytesIO(data)), f"{kind} file", job)

    def read_arrow() -> Any:
        if kind == "Parquet":
            return parquet.ParquetFile(BufferReader(data)).read()
        return (
            ipc.open_stream(data).read_all()
            if is_stream
            else feather.read_table(BufferReader(data))
        )

    return patiently(read_arrow, f"{kind} file", job)
