"""What the name of a column or row says of its contents, in the languages of most laboratories.

A name is only a first clue. Whoever uses it also looks at the cells, as genes can be called
``cycle`` or ``Hr``.
"""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

_WORD, _HUMP = re.compile(r"[^\W_]+"), re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


class Role(Enum):
    TIME = auto()
    #: Divides the samples on purpose, as a genotype does.
    GROUP = auto()
    #: Numbers the replicates or animals.
    REPLICATE = auto()
    #: Divides the samples by how they were processed.
    BATCH = auto()
    SAMPLE = auto()
    #: What an instrument logs beside its readings.
    HOUSEKEEPING = auto()
    #: Other records of a sample, such as its files.
    RECORD = auto()
    #: Names the series, as ``gene`` does.
    FEATURE = auto()
    VALUE = auto()
    STATISTIC = auto()


def tokens(name: str) -> list[str]:
    """The words of a name, in lower case and without accents.

    >>> tokens("TimePoint [h]"), tokens("Réplicat_n°")
    (['time', 'point', 'h'], ['replicat', 'n'])
    """
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name)
        name = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(_HUMP.sub(" ", name).casefold())


def folded(label: object) -> str:
    """What is the same in two spellings of a label, such as ``KO`` and ``ko.``."""
    return unicodedata.normalize("NFKC", str(label)).casefold().rstrip(".")


def _words(text: str) -> frozenset[str]:
    return frozenset(tokens(text))


#: The words for each unit of time, but for single letters.
UNIT_WORDS = {
    "s": "sec secs second seconds sek sekunde sekunden seconde secondes segundo segundos secondi "
    "сек 秒",
    "min": "min mins minute minutes minuten minuto minutos minuti minuter мин 分钟 分",
    "h": "hr hrs hour hours hpa hpi hpf hpt std stunde stunden heure heures hora horas ora ore uur "
    "uren timme timmar tunti tuntia godz godzina godziny hodina hodiny saat ώρα ώρες година "
    "ч час часа часов часы 小时 時間 시간",
    "d": "day days dpa dpi dpf dpt tag tage tagen jour jours dia dias día días giorno giorni dag "
    "dagen dzień dni день дни сутки 天 日",
    "weeks": "wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane "
    "неделя 周 週",
}
#: The words for time itself.
TIME_WORDS = (
    "time times timepoint timepoints zeit zeitpunkt zeitpunkte messzeit uhrzeit temps tiempo tempo "
    "tijd tijdstip tijdpunt tid tidpunkt tidspunkt czas čas aika idő zaman время 时间 时间点 "
    "時間 時刻 시간 aeg laikas laiks vrijeme vreme време timp tími χρόνος waktu זמן وقت الوقت "
    "زمان समय เวลา gian"
)
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "weeks": 168.0}

_UNITS = {word: unit for unit, text in UNIT_WORDS.items() for word in _words(text)}
_LETTERS = {"s": "s", "m": "min", "h": "h", "d": "d", "w": "weeks"}
_TIME = _words(TIME_WORDS + " timestamp datetime elapsed")
_CLOCKS = {"zt": "ZT", "zeitgeber": "ZT", "ct": "CT", "circadian": "CT"}
_DURATION = _words("duration dauer durée duración durata month months monat mois year years")
_DATE = _words("date datum fecha дата 日期 日付")
_AGE = _words("age alter âge edad età idade leeftijd возраст")
_OTHER_TIMES = _words(
    "retention peak half doubling integration settle lag migration elution acrophase max survival "
    "freezer storage mortem postmortem ischemic ischemia fixation processing shutter"
)
_FILLERS = _words("id ids no nr n num number nummer numero name names nom nombre of de du del in")

# In order of precedence: "mouse strain" is a group, and "sample well" a replicate.
_VOCABULARY = {
    Role.RECORD: _words(
        "fastq file files filename path bam url md5 barcode index accession gsm srr srx sra "
        "biosample description comment comments note notes remark remarks bemerkung rin lane "
        "flowcell strandedness sizefactor factors size depth reads operator protocol spot bases "
        "bytes bodyweight weight gewicht poids peso bmi"
    ),
    Role.GROUP: _words(
        "group groups genotype geno condition cond treatment treat trt treated sex gender tissue "
        "organ strain line diet feeding dose drug agent arm stimulus stimulation disease "
        "diagnosis status phenotype species organism cultivar ecotype medium media mutant mutation "
        "genotypes conditions treatments knockout transgene allele construct background "
        "knockdown sirna shrna infection photoperiod regimen region type celltype cellline class "
        "model "
        "gruppe genotyp bedingung behandlung geschlecht gewebe stamm linie diät futter dosis "
        "groupe traitement sexe tissu souche lignée régime grupo genotipo condición tratamiento "
        "sexo tejido cepa dieta gruppo condizione trattamento sesso tessuto ceppo condição "
        "tratamento tecido groep conditie behandeling geslacht weefsel grupp behandling grupa "
        "группа генотип условие пол ткань 组 组别 分组 基因型 处理 性别 群 遺伝子型 処理 条件 그룹"
    ),
    Role.REPLICATE: _words(
        "replicate replicates replica replicas replication rep reps repl biorep techrep repeat "
        "repetition animal animals mouse mice rat fish fly plant subject individual participant "
        "patient donor volunteer person well dish flask tube cage trial replikat replikate "
        "wiederholung wdh tier tiernummer maus ratte proband pflanze réplicat réplique souris "
        "sujet individu puits repetición ratón rata sujeto individuo paciente pozo replicato "
        "ripetizione animale topo soggetto repetição camundongo herhaling replicaat dier muis "
        "djur mus powtórzenie mysz повтор повторность реплика мышь животное "
        "重复 小鼠 反復 個体 반복"
    ),
    Role.BATCH: _words("batch plate experiment exp cohort block charge platte lot lote 批次"),
    Role.SAMPLE: _words(
        "sample samples sampleid samplename library lib run specimen title source array chip "
        "échantillon muestra campione amostra monster prov próbka probenname образец проба 样本 "
        "样品 サンプル 試料 샘플"
    ),
    Role.HOUSEKEEPING: _words(
        "cycle cycles zyklus ciclo cyclus цикл temp temperature temperatur temperatura temperatuur "
        "температура 温度 humidity feuchte humidité humedad co2 o2 read reading frame scan step "
        "repeat measurement messung lux cykl cykel sykli lämpötila teplota 循环 サイクル"
    ),
    Role.FEATURE: _words(
        "gene genes geneid genename symbol probe probeset transcript protein peptide feature "
        "metabolite lipid compound analyte target detector assay orf locus otu asv taxon marker "
        "reporter ensembl entrez series sonde "
        "gen gène protéine proteína metabolit ген 基因 遺伝子 유전자"
    ),
    Role.STATISTIC: _words(
        "sd se sem std stdev stderr error var variance cv ci lower upper pvalue pval padj qvalue "
        "qval fdr adj p q stat statistic lfc logfc fc log2foldchange log2fold fold basemean base "
        "aveexpr ave length efflen deviation stabw standardabweichung standardfehler länge écart "
        "longueur desviación longitud deviazione"
    ),
    Role.VALUE: _words(
        "value values val expression expr exprs count counts numreads abundance intensity signal "
        "level tpm fpkm rpkm cpm logcpm coverage cov cq ct dct ddct rq quantity od luminescence "
        "fluorescence absorbance rlu rfu area freq y response mean mittelwert moyenne "
        "promedio wert werte messwert valeur "
        "valor valore waarde värde wartość expresión espressione значение 值 表达量 値"
    ),
}

# Most names of genes hold none of these, and a table may have 200,000 of them as headers.
_OF_TIME = frozenset({*_TIME, *_CLOCKS, *_AGE, *_UNITS, *_DURATION, *_DATE, "t", "tp", "h", "d"})
_KNOWN = _OF_TIME.union(*_VOCABULARY.values())
_DEGREES = re.compile(r"(?i)[°º]\s*[CF]\b|^T\s*[°º]|℃|[(\[]C[)\]]")


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    """What a column or row of this name usually holds.

    >>> [role_of(name).name for name in ("Zeit (h)", "mouse strain", "Maus-Nr.", "T° 600")]
    ['TIME', 'GROUP', 'REPLICATE', 'HOUSEKEEPING']
    """
    if _DEGREES.search(name):
        return Role.HOUSEKEEPING
    if _KNOWN.isdisjoint(tokens(name)):
        return None
    if time_rank(name) >= 1:
        return Role.TIME
    words = set() if is_unnamed(name) else set(tokens(name))
    if words == {"num", "reads"}:
        return Role.VALUE
    found = [role for role, known in _VOCABULARY.items() if words & known]
    if Role.FEATURE in found and len(found) > 1:
        # "gene count" is a value and "gene description" a record, but "protein group" a feature.
        return (
            Role.FEATURE if found[0] is Role.GROUP else found[-1 if found[0] is Role.FEATURE else 0]
        )
    return found[0] if found else None


@lru_cache(maxsize=4096)
def time_rank(name: str) -> float:
    """How surely this name speaks of the time points: 0 if not at all, and 5 for ZT and CT.

    >>> [time_rank(name) for name in ("time point", "time", "treatment duration", "retention time")]
    [4, 3, 2, 0]
    """
    words = tokens(name)
    known = set(words)
    if not known & _OF_TIME or known & _OTHER_TIMES or "°" in name:
        return 0
    if clock_of(name):
        return 5
    is_treatment = bool(known & _VOCABULARY[Role.GROUP])
    if known & _TIME:
        is_point = any(re.search("point|punkt|punto|stip|点", word) for word in words)
        return 4 if is_point else 2.5 if is_treatment else 3
    if known & _AGE:
        return 0.5
    if words[0] in ("t", "tp") and all(unit_named(word) for word in words[1:]):
        return 3
    # In "Std Dev" and "Min Value" the word is no unit.
    is_amount = known & (_VOCABULARY[Role.STATISTIC] | _VOCABULARY[Role.VALUE]) - {"std"}
    units = {_UNITS[word] for word in words if word in _UNITS}
    if units and not is_amount and "dev" not in known:
        return 2 if is_treatment or units <= {"d", "weeks"} else 3
    if words in (["h"], ["d"]) or known & _DURATION:
        return 2
    return 1 if known & _DATE else 0


def is_short_time_name(name: str) -> bool:
    """Whether a name for time is so short that it may as well be a gene's or a statistic's."""
    words = tokens(name)
    return len(words) == 1 and len(words[0]) < 4 and words[0].isascii() and words[0] != "zt"


def clock_of(name: str) -> str | None:
    """``ZT`` or ``CT``, if the name says that its numbers are such hours."""
    words = tokens(name)
    rest = [word for word in words if word not in _TIME | _FILLERS and not unit_named(word)]
    if "zt" in words or "zeitgeber" in words:
        return "ZT"
    return _CLOCKS.get(rest[0]) if rest and set(rest) <= {*_CLOCKS, "point"} else None


def unit_named(word: str) -> str | None:
    """The unit of time for which this is a word or a letter."""
    word = "".join(tokens(word))
    return _UNITS.get(word) or _LETTERS.get(word)


def unit_of(name: str) -> str | None:
    """The unit in a name such as ``Time [h]``."""
    words = tokens(name)
    if words[-2:] == ["of", "day"]:
        return None
    return next(filter(None, (unit_named(word) for word in words if word not in _TIME)), None)


def is_unnamed(name: str) -> bool:
    """Whether this is what a reader or a library calls a row or column that has no name."""
    return re.fullmatch(r"|(?:row|column|level|Unnamed:) \d+(?:_level_\d)?", name) is not None
