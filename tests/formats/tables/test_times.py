"""The times in headers."""

import pytest

from ranktests.formats.tables.labels.times import AmbiguousTimes, read_times


@pytest.mark.parametrize(
    ("headers", "times"),
    [
        ("ZT18 ZT20 zt2", [18, 20, 2]),
        ("CT0 CT0.5 CT1 CT1.5", [0, 0.5, 1, 1.5]),
        ("CT0.25 CT0.5 CT0.75", [0.25, 0.5, 0.75]),
        ("CT0,5 CT1,5", [0.5, 1.5]),
        ("alpha0 alpha7 alpha119", [0, 7, 119]),
        ("alpha0.5 alpha1.5", [0.5, 1.5]),
        ("cdc28.0 cdc28.10 cdc28.100", [0, 10, 100]),
        ("cdc15_10 cdc15_30", [10, 30]),
        ("ZT_2_1 ZT_2_2 ZT_10_1", [2, 2, 10]),
        ("ZT2_rep1 ZT2_rep2 ZT6_rep1", [2, 2, 6]),
        ("ZT2.rep1 ZT2.rep2 ZT6.rep1", [2, 2, 6]),
        ("ZT2-1 ZT2-2 ZT6-1", [2, 2, 6]),
        ("ZT2a ZT2d ZT6a ZT6m", [2, 2, 6, 6]),
        ("T2_c T2_d T6_c T6_d", [2, 2, 6, 6]),
        ("rep1_ZT2 rep2_ZT2 liverZT6", [2, 2, 6]),
        ("ZT0 ZT0.1 ZT4 ZT4.1", [0, 0, 4, 4]),
        ("ZT0 ZT0_duplicated_0 ZT4", [0, 0, 4]),
        ("0 0.1 0.2 0.3", [0, 0.1, 0.2, 0.3]),
        ("X0 X0.5 X12", [0, 0.5, 12]),
        ("-2 0 2.5", [-2, 0, 2.5]),
        ("1e-05 0.5 2", [1e-5, 0.5, 2]),
        ("ZT-2 ZT0 ZT2", [-2, 0, 2]),
        ("ZT-0 ZT-2 ZT-4", [0, 2, 4]),
        ("-2h 0h WT-4h", [-2, 0, 4]),
        ("0 30min 1h 1h30min 2d", [0, 0.5, 1, 1.5, 48]),
        ("10min 20min", [10, 20]),
        ("0p5h 2h", [0.5, 2]),
        ("T47D_0h T47D_4h", [0, 4]),
        ("day1_ZT20 day2_ZT0", [44, 48]),
        ("day1_ZT0 day1_ZT4 day2_ZT0 day2_ZT4", [24, 28, 48, 52]),
        ("GSM100001_CT18.CEL GSM100002_CT19.CEL", [18, 19]),
        ("liver_1_0 liver_1_4 liver_2_0", [0, 4, 0]),
        ("x_1_1 x_1_2 x_2_1 x_3_1", [1, 1, 2, 3]),
        ("08:00 12:30", [8, 12.5]),
        ("2020-01-02T06:00 2020-01-01", [30, 0]),
        ("ZT0_light ZT12_dark", [0, 12]),
        ("CT0_4_D CT12_8_H CT20_13_M CT20_19_S CT4_23_W", [0, 12, 20, 20, 4]),
        ("0h_1_A 12h_8_H 20h_4_D", [0, 12, 20]),
        ("D1_ZT0 D2_ZT0 H1_ZT4 T1_ZT4", [0, 0, 4, 4]),
        ("8wk_ZT0 80wk_ZT0 8wk_ZT4", [0, 0, 4]),
        ("WT_0 WT_4 WT_8 KO_0 KO_4 KO_8", [0, 4, 8, 0, 4, 8]),
        ("cdc15_10 cdc15_30 cdc15_50 cdc28_0 cdc28_10", [10, 30, 50, 0, 10]),
        ("0_M 0_F 4_M 4_F 8_M", [0, 0, 4, 4, 8]),
        ("Tag1_ZT20 Tag2_ZT0", [44, 48]),
        ("30min 2Std 1Tag", [0.5, 2, 24]),
        ("30分钟 2小时", [0.5, 2]),
        ("31.12.2023 02.01.2024", [0, 48]),
        ("12/31/2023 1/1/2024", [0, 24]),
        ("11:00PM 12:30AM", [23, 0.5]),
        ("2024-03-31T01:00+01:00 2024-03-31T04:00+02:00", [0, 2]),
    ],
)
def test_times_are_read(headers, times):
    assert read_times(headers.split())[0] == times


@pytest.mark.parametrize(
    "headers",
    ["SRR3405784_2 SRR3405783_1", "GSM100002 GSM100001", "sample2 sample1", "V1 V2", "a b c", ""],
)
def test_sample_names_are_not_times(headers):
    assert read_times(headers.split()) is None


@pytest.mark.parametrize(
    ("headers", "cause", "marked"),
    [
        ("ZT0 ZT4 extra ZT12", "'extra' has no time", True),
        ("D1_0h D2_0h D1_4h D2_4h", "more than one time", True),
        ("T0 T30min T2", "unit", True),
        ("T1.10 T1.100 T1.20", "1.10 and 1.100", True),
        ("alpha0 alpha7 alpha14 elu0 elu30", "'elu0', 'elu30' are unlike 'alpha0'", False),
        ("x_10_5 x_20_7", "more than one number", False),
    ],
)
def test_ambiguity_is_named(headers, cause, marked):
    with pytest.raises(AmbiguousTimes, match=cause) as caught:
        read_times(headers.split())
    assert caught.value.marked == marked
