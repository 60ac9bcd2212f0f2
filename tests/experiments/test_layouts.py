"""However an experiment is laid out, it is the same experiment, and its groups stay apart."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from layouts import BOTH, GENES, KO, ONE, TIMES, WT, assert_holds, in_rows, load, long, text, wide

import ranktests as rt

POOLED = np.dstack([WT.reshape(4, 6, 2), KO.reshape(4, 6, 2)])


def first(template):
    """A label above the first replicate only, as a merged cell is saved."""
    return lambda g, t, r: template.format(g=g, t=t) if r == 1 else ""


def first_of_group(g, t, r):
    return g if (t, r) == (0, 1) else ""


def shuffled(rows):
    order = np.random.default_rng(0).permutation(len(rows) - 1) + 1
    return [rows[0], *(rows[k] for k in order)]


def numbered(rows):
    """As R's write.csv and pandas' to_csv save a frame."""
    return [[k or "", *row] for k, row in enumerate(rows)]


ONE_GROUP = {
    **{
        f"headers {header}": wide(ONE, ("gene", header))
        for header in [
            "CT{t}_{k}_{K}",
            "ZT{t}{l}",
            "{l}_ZT{t}",
            "liver{r}_ZT{t}",
            "ZT{t}_Maus{r}",
            "ZT{t}_Wdh{l}",
            "{t}h_{k}_{K}",
            "{t} Std ({r})",
            "Zeitpunkt {t} - Tier {k}",
            "{t}小时_{r}",
            "WT_{t}_{r}",
            "D{r}_ZT{t}",
            "ZT{t}_S{k}_L00{r}",
            "bam/ZT{t}_rep{r}.sorted.bam",
            "ZT{t}_{n}",
        ]
    },
    "roman replicates": wide(ONE, ("gene", lambda g, t, r: f"ZT{t}_{'I' * r}")),
    "light and dark": wide(ONE, ("gene", lambda g, t, r: f"ZT{t}_{['light', 'dark'][t > 10]}_{r}")),
    "merged header": wide(ONE, ("gene", first("ZT{t}"))),
    "merged header over replicates": wide(ONE, ("gene", first("ZT{t}")), ("", "rep{r}")),
    "merged numbers": wide(ONE, ("gene", first("{t}"))),
    **{
        f"row of {word}": wide(ONE, ("gene", "{n}"), (word, "{t}"))
        for word in [
            "time",
            "Time (h)",
            "ZT",
            "CT",
            "Zeit",
            "heure",
            "Tiempo",
            "时间",
            "hpi",
            "t",
            "",
        ]
    },
    "row of times above": wide(ONE, ("time", "{t}"), ("gene", "{n}")),
    "row of ZT above": wide(ONE, ("", "ZT{t}"), ("gene", "{n}")),
    "row of times over numbered samples": wide(ONE, ("id", "x{k}"), ("time", "{t}")),
    "row of times last": [*wide(ONE, ("gene", "{n}")), ["time", *TIMES]],
    "rows of replicates and times": wide(ONE, ("gene", "{n}"), ("rep", "{r}"), ("time", "{t} h")),
    "row of animals above": wide(ONE, ("animal", "{k}7"), ("gene", "ZT{t}")),
    "row of days": wide(ONE, ("gene", "ZT{t}"), ("day", "{r}")),
    "row of one genotype": wide(ONE, ("genotype", "WT"), ("gene", "ZT{t}")),
    "instrument by rows": wide(
        ONE, ("Cycle Nr.", "{k}"), ("Time [h]", "{t}"), ("Temp. [°C]", "37.{r}")
    ),
    "long": long(ONE, gene="{gene}", time="{t}", replicate="{r}", value="{v}"),
    "long shuffled": shuffled(long(ONE, value="{v}", rep="{l}", ZT="{t}", protein="{gene}")),
    "long without replicates": long(ONE, id="{gene}", hour="{t}", expr="{v}"),
    "long from R": numbered(long(ONE, gene="{gene}", time="{t}", mouse="m{k}", tpm="{v}")),
    "long with days": long(ONE, gene="{gene}", day="{r}", ZT="{t}", value="{v}"),
    "long with days and time": long(ONE, gene="{gene}", day="{r}", time="{t}", value="{v}"),
    "long in German": long(ONE, Gen="{gene}", Zeit="{t}", Wiederholung="{r}", Wert="{v}"),
    "long in French": long(ONE, gène="{gene}", heure="{t}", souris="{l}", valeur="{v}"),
    "long in Russian": long(ONE, ген="{gene}", время="{t}", повтор="{r}", значение="{v}"),
    "long in Chinese": long(ONE, 基因="{gene}", 时间="{t}", 重复="{r}", 表达量="{v}"),
    "long with odd names": long(ONE, what="{gene}", time="{t}", rep="{r}", dCq_norm="{v}"),
    "melted": long(ONE, Var1="{gene}", Var2="ZT{t}_{r}", value="{v}"),
    "melted by pandas": long(ONE, time="{t}", rep="{r}", variable="{gene}", value="{v}"),
    "pivoted longer": long(ONE, gene="{gene}", name="ZT{t}_{r}", value="{v}"),
    "qPCR": long(ONE, Well="{K}{i}", Sample="ZT{t}_{r}", Target="{gene}", Ct="{v}"),
    "qPCR with times": long(ONE, Well="{K}{i}", Target="{gene}", Time="{t}", CT="{v}"),
    "long with more": long(
        ONE,
        gene="{gene}",
        chr="chr{i}",
        length="9{i}0",
        sample="{n}",
        RIN="8.{k}",
        time="{t}",
        value="{v}",
        sd="0.{i}{k}",
    ),
    "long by wells": long(ONE, well="{gene}", time="{t}", luminescence="{v}"),
    "long with replicates across": [
        ["gene", "time", "rep1", "rep2"],
        *(
            [gene, t, *WT[i, t // 2 : t // 2 + 2]]
            for i, gene in enumerate(GENES)
            for t in TIMES[::2]
        ),
    ],
    "samples in rows": in_rows(ONE, sample="{n}", time="{t}"),
    "samples shuffled": shuffled(in_rows(ONE, Probe="{n}", Tier="{k}", Stunde="{t}")),
    "samples from R": numbered(in_rows(ONE, ZT="{t}", replicate="{r}")),
    "samples by name": in_rows(ONE, **{"": "ZT{t}_{r}"}),
    "samples with ids": in_rows(ONE, id="s{k}", timepoint="{t}h", mouse="{l}"),
    "time last": [[*row[1:], row[0]] for row in in_rows(ONE, time="{t}")],
    "plate reader": in_rows(ONE, **{"Cycle": "{k}", "Time [h]": "{t}", "Temp. [C]": "37.{r}"}),
    "plate reader in German": in_rows(
        ONE, **{"Zyklus": "{k}", "Zeit [h]": "{t}", "Temperatur": "3{r}"}
    ),
    "clock times": in_rows(ONE, **{"Time": "{t}:00:00", "T° 600": "37.{r}"}),
    "timestamps": in_rows(ONE, Timestamp="2024-05-01 {t:02}:00"),
    "date and time": in_rows(ONE, Date="01.05.2024", Time="{t:02}:00"),
}

GROUPS = {
    **{
        f"headers {header}": ("group", wide(BOTH, ("gene", header)))
        for header in [
            "{g}_ZT{t}_{r}",
            "{g}_{t}_{r}",
            "{g}.{t}.rep{r}",
            "{g}-{t}h-{l}",
            "ZT{t} {g} {r}",
            "{t}_{g}_{r}",
            "ZT{t}_{r}_{g}",
            "{g}{r}_ZT{t}",
            "{g}{l}_CT{t}".replace("{l}", "_{l}"),
            "{g}ZT{t}",
            "{g}{t}",
            "liver_{g}_ZT{t}_S{k}",
            "/data/{g}_ZT{t}_{r}Aligned.out.bam",
        ]
    },
    "row above": ("genotype", wide(BOTH, ("genotype", "{g}"), ("gene", "ZT{t}"))),
    "row below": ("Genotyp", wide(BOTH, ("Gen", "ZT{t}_{r}"), ("Genotyp", "{g}"))),
    "row without a name": ("group", wide(BOTH, ("", "{g}"), ("gene", "ZT{t}"))),
    "row with an odd name": ("kanta", wide(BOTH, ("kanta", "{g}"), ("gene", "ZT{t}"))),
    "row over numbers": ("line", wide(BOTH, ("line", "{g}"), ("gene", "{t}"))),
    "merged row": ("group", wide(BOTH, ("", first_of_group), ("gene", "ZT{t}"))),
    "merged rows": (
        "group",
        wide(BOTH, ("", first_of_group), ("gene", first("ZT{t}")), ("", "{r}")),
    ),
    "three rows": ("strain", wide(BOTH, ("gene", "{n}"), ("strain", "{g}"), ("time", "{t}"))),
    "three rows above": ("diet", wide(BOTH, ("time", "{t}"), ("diet", "{g}"), ("gene", "{n}"))),
    "groups as header": ("group", wide(BOTH, ("gene", "{g}"), ("time", "{t}"))),
    "names over times": ("group", wide(BOTH, ("gene", "{g}_{k}"), ("time", "{t}"))),
    "long": (
        "genotype",
        long(BOTH, gene="{gene}", genotype="{g}", time="{t}", rep="{r}", value="{v}"),
    ),
    "long with an odd name": (
        "kanta",
        shuffled(long(BOTH, gene="{gene}", kanta="{g}", ZT="{t}", y="{v}")),
    ),
    "long by names": ("group", long(BOTH, gene="{gene}", sample="{g}_ZT{t}_{r}", value="{v}")),
    "long by animals": (
        "group",
        long(BOTH, gene="{gene}", mouse="{g}{r}", time="{t}", value="{v}"),
    ),
    "long with groups across": (
        "group",
        [
            ["gene", "time", "WT", "KO"],
            *([g, t, WT[i, k], KO[i, k]] for i, g in enumerate(GENES) for k, t in enumerate(TIMES)),
        ],
    ),
    "samples in rows": ("condition", in_rows(BOTH, sample="{n}", condition="{g}", time="{t}")),
    "samples by name": ("group", in_rows(BOTH, sample="{g}_ZT{t}_{r}")),
    "combined label": ("condition", in_rows(BOTH, sample="{n}", condition="{g}_ZT{t}")),
}

FORMS = {
    "csv": text,
    "tabs": lambda rows: text(rows, "\t"),
    "semicolons": lambda rows: text(rows, ";"),
    "pandas": lambda rows: pd.read_csv(io.StringIO(text(rows))),
    "pandas index": lambda rows: pd.read_csv(io.StringIO(text(rows)), index_col=0),
    "polars": lambda rows: pl.read_csv(text(rows).encode(), infer_schema_length=None),
}


@pytest.mark.parametrize("layout", ONE_GROUP)
def test_one_group_is_read_alike(layout):
    for form, write in FORMS.items():
        print(form)
        if (layout, form) == ("time last", "pandas index"):
            continue
        experiment = load(write(ONE_GROUP[layout]))
        assert_holds(experiment, {"": WT})
        assert experiment.warnings == []


@pytest.mark.parametrize("layout", GROUPS)
def test_groups_stop_the_run_until_the_user_decides(layout):
    name, rows = GROUPS[layout]
    for form, write in FORMS.items():
        print(form)
        flags = f"--by {name} .*--where {name}=(WT|KO) .*--pool {name} "
        with pytest.raises(ValueError, match=rf"'{name}' \((WT, KO|KO, WT)\).*{flags}"):
            load(write(rows))
        assert_holds(load(write(rows), by=name), {"WT": WT, "KO": KO})
    assert_holds(load(rows, where={name: "KO"}), {"": KO})
    assert_holds(load(rows, pool=name), {"": POOLED})


@pytest.mark.parametrize(
    ("wild", "mutant"),
    [
        ("M", "F"),
        ("A", "B"),
        ("Cry1", "Cry2"),
        ("WT", "Bmal1_KO"),
        ("0uM", "10uM"),
        ("18C", "25C"),
        ("8wk", "80wk"),
        ("line1", "line2"),
        ("+/+", "-/-"),
        ("Kontrolle", "Behandelt"),
        ("контроль", "опыт"),
        ("对照", "处理"),
    ],
)
@pytest.mark.parametrize("header", ["{g}_ZT{t}_{r}", "{t}h {g} rep{r}"])
def test_groups_may_have_any_names(wild, mutant, header):
    names = {"WT": wild, "KO": mutant}
    rows = wide(BOTH, ("gene", lambda g, t, r: header.format(g=names[g], t=t, r=r)))
    with pytest.raises(ValueError, match="--by group"):
        load(rows)
    assert_holds(load(rows, by="group"), {wild: WT, mutant: KO})


@pytest.mark.parametrize("heading", ["dose", "genotype", "kanta", "temperature"])
def test_groups_may_be_numbers(heading):
    level = {heading: lambda g, t, r: 18 if g == "WT" else 25}
    for rows in (
        in_rows(BOTH, **level, time="{t}"),
        long(BOTH, gene="{gene}", **level, time="{t}", value="{v}"),
    ):
        with pytest.raises(ValueError, match=rf"'{heading}' \(18, 25\)"):
            load(rows)
        assert_holds(load(rows, by=heading), {"18": WT, "25": KO})
        assert_holds(load(rows, where={heading: 25.0}), {"": KO})


@pytest.mark.parametrize(
    "headers",
    [
        "alpha0 alpha7 alpha14 elu0 elu30 elu60",
        "WT1 WT2 WT3 KO1 KO2 KO3",
        "WT_a WT_b WT_c KO_a KO_b KO_c",
        "WT_ZT0 WT_ZT4 WT_ZT8 KO_ZT12 KO_ZT16 KO_ZT20",
        "ZT0 ZT4 ZT8 CT0 CT4 CT8",
        "A0 A4 A8 B0 B4 B8",
    ],
)
def test_series_are_not_joined_end_to_end(headers):
    table = rt.Table([range(6)], columns=headers.split())
    with pytest.raises(ValueError, match="--by group"):
        load(table)
    assert [g.values.tolist() for g in load(table, by="group").groups] == [[[0, 1, 2]], [[3, 4, 5]]]
    assert load(table, times="order").groups[0].values.tolist() == [list(range(6))]


@pytest.mark.parametrize(
    "rows",
    [
        wide(ONE, ("gene", "{n}"), ("Uhrzeyt", "{t}")),
        in_rows(ONE, wakati="{t}"),
        long(ONE, geeni="{gene}", kellonaika="{t}", toisto="{r}", arvo="{v}"),
    ],
)
def test_times_under_an_unknown_word_are_found_with_a_warning(rows):
    experiment = load(rows)
    assert_holds(experiment, {"": WT})
    assert experiment.warnings


def test_wells_may_be_numbered():
    for wells in ["1", "2", "3", "4"], ["D1", "D2", "H1", "H2"], [f"Well {k}" for k in "1234"]:
        assert_holds(load(in_rows(ONE, wells, time="{t}")), {"": WT}, wells)


def test_an_instruments_preamble_and_footer_are_left_out():
    rows = in_rows(ONE, **{"Time": "{t}:00:00", "T° Lum": "37.0"})
    head = [
        ["Software Version", "3.11.19"],
        [],
        ["Plate Number", "Plate 1"],
        ["Time", "9:41:07"],
        [],
        ["Lum"],
        [],
    ]
    foot = [["0:00:00", *[""] * 5], [], ["Results"], ["", 1, 2], ["A", 0.5, 0.7, "Max V"]]
    experiment = load(text(head + rows + foot, "\t"))
    assert_holds(experiment, {"": WT})
    assert "left out as housekeeping: 'T° Lum'" in experiment.messages


@pytest.mark.parametrize(
    "write",
    [
        lambda samples: in_rows(samples, **{"Time": "{t}:00:00", "T° Lum": "37.0"}),
        lambda samples: wide(
            samples, ("Cycle Nr.", "{k}"), ("Time [h]", "{t}"), ("Temp. [°C]", "37")
        ),
    ],
)
def test_one_of_an_instruments_tables_is_chosen(write):
    rows = [["Lum"], *write(ONE), [], ["OD600"], *write(BOTH[12:]), [], ["End Time", "9:41:07"]]
    with pytest.raises(ValueError, match=r"2 tables.*row \d+ \('OD600'\).*option block"):
        load(rows)
    assert_holds(load(rows, block=1), {"": WT})
    assert_holds(load(rows, block=2), {"": KO})
    with pytest.raises(ValueError, match="no block 3"):
        load(rows, block=3)


def test_the_levels_of_pandas_are_factors():
    samples = pd.MultiIndex.from_tuples([s[:3] for s in BOTH], names=["genotype", "time", "rep"])
    frame = pd.DataFrame(np.hstack([WT, KO]), pd.Index(GENES, name="gene"), samples)
    book = io.BytesIO()
    frame.to_excel(book)
    stacked = frame.stack([0, 1, 2], future_stack=True).to_frame("value")
    for data in frame, frame.T, stacked, frame.to_csv(), book.getvalue(), stacked.to_parquet():
        with pytest.raises(ValueError, match="--by genotype"):
            load(data)
        assert_holds(load(data, by="genotype"), {"WT": WT, "KO": KO})
    for index in (
        pd.to_timedelta(TIMES, "h"),
        pd.Timestamp("2024-05-01") + pd.to_timedelta(TIMES, "h"),
    ):
        assert_holds(load(pd.DataFrame(WT.T, index, GENES)), {"": WT})


def test_rows_of_a_wide_table_are_divided_on_request():
    header, *wild = wide(ONE, ("gene", "ZT{t}_{r}"))
    rows = [["genotype", *header], *(["WT", *row] for row in wild)]
    rows += [["KO", *row] for row in wide(BOTH[12:])]
    for table in rows, [[row[1], row[0], *row[2:]] for row in rows]:
        unasked = load(table)
        assert unasked.ids.tolist() == GENES * 2
        assert "--by genotype" in unasked.warnings[0]
        assert_holds(load(table, by="genotype"), {"WT": WT, "KO": KO})


@pytest.mark.parametrize(
    "content",
    [
        "first,second,third,fourth\n5,1,7,2\n1,3,3,9\n4,0,0,2\n",
        "gene,a,b,c,d\ncycle,5,1,7,2\nHr,0,3,3,9\nT,4,0,0,2\n",
        "gene,a,b,c,d\nct,0.5,1.7,2.2,9.1\nTemp,37,36,38,37\nsex,1.5,2.5,1.1,7\n",
        "id,a,b,c,d\nCT001,5,1,7,2\nCT002,1,3,3,9\nCT003,4,0,0,2\n",
        "lipid,a,b,c,d\nTAG 52:2,5,1,7,2\nTAG 54:2,1,3,3,9\nTAG 56:2,4,0,0,2\n",
        "gene,a,b,c,d\ng,5,1,7,2\ng,1,3,3,9\ng,4,0,0,2\n",
        "time,0,4,8,12\n1,5,1,7,2\n2,1,3,3,9\n3,4,0,0,2\n",
        "Time,ZT0,ZT4,ZT8,ZT12\nx,5,1,7,2\ny,1,3,3,9\nz,4,0,0,2\n",
        "metabolite,time,s1,s2,s3,s4\nx,1.25,5,1,7,2\ny,2.5,1,3,3,9\nz,7.1,4,0,0,2\n",
    ],
)
def test_series_that_only_look_like_design_stay_series(content):
    experiment = load(content)
    assert (experiment.groups[0].values.shape, experiment.warnings) == ((3, 4), [])


def test_a_table_keeps_its_design_between_reading_and_testing():
    table = rt.read_table(io.StringIO(text(GROUPS["long"][1])))
    assert table.annotations["genotype"] == ("WT",) * 12 + ("KO",) * 12
    assert_holds(load(table, by="genotype"), {"WT": WT, "KO": KO})
