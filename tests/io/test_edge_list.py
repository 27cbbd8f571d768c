import codecs
import csv
import gzip
import io
import random
import re
import unicodedata

import pytest
from support.files import listed, read, stream
from support.soak import cases

from fcore import InputError, read_graph

CLEAN = "player,opponent,score\nAnn Lee,José,4.5\nJosé,007,12\n007,NA,-0.25\nNA,Zoë,1500\n"
EDGES = [("Ann Lee", "José", 4.5), ("José", "007", 12), ("007", "NA", -0.25), ("NA", "Zoë", 1500)]
HEADER, BODY = CLEAN.split("\n", 1)


def each_row(template, header=None):
    rows = [template.format(*edge) for edge in EDGES]
    return "\n".join([header, *rows] if header else rows) + "\n"


FORMS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "grouped thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1500", "1.500,0"),
    "quoted thousands": CLEAN.replace("1500", '"1,500"'),
    "quoted decimal commas": CLEAN.replace("4.5", '"4,5"').replace("-0.25", '"-0,25"'),
    "declared separator": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "bars": CLEAN.replace(",", "|"),
    "blanks": each_row('"{}"   {} {}'),
    "blanks and decimal commas": each_row('"{}" {} {}').replace(".", ","),
    "commas lined up by tabs": CLEAN.replace(",", ",\t"),
    "quotes": each_row('"{}","{}","{}"', '"player","opponent","score"'),
    "stray spaces": each_row(' {} ,\xa0{}\t, "{}" ', " player , opponent , score"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "comments": "# a, b, 3\n%% x\n#note\n" + CLEAN.replace("12\n", "12\n# José,Zoë,9\n#\n"),
    "title": "Spring league, 2024\n\n" + CLEAN,
    "padded title": "Spring league,,\nExported,2024-05-01,\n,,\n" + CLEAN,
    "title and no header": "Spring league\n" + BODY,
    "upper-case header": HEADER.upper() + "\n" + BODY,
    "unknown header": "Spieler,Gegner,Punkte\n" + BODY,
    "no header": BODY,
    "commented header": each_row("7,{2},{0},{1}", "# round,weight,source,target"),
    "extra text columns": each_row('{},{},"a, ""b""\nc",{},01.02.2024', "a,b,note,km,day"),
    "extra number beside weight": each_row("{},{},7,{}", "from,to,round,Weight (kg)"),
    "columns in another order": each_row("{2},{1},{0}", "score,target,source"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "empty margin": each_row(",,{},{},{}", ",,player,opponent,score"),
    "currency and true minus": each_row("{},{},€{}").replace("-", "\N{MINUS SIGN}"),
    "decomposed accent": CLEAN.replace("\nJosé", "\n" + unicodedata.normalize("NFD", "José")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(form):
    assert read(FORMS[form]) == EDGES


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1 2\n2 3\n", [(1, 2, 1), (2, 3, 1)]),
        ("1 2\t5\n2\t3 6 # the last\n", [(1, 2, 5), (2, 3, 6)]),
        ("ann\t\tbo\t3\nchristopher\tbo\t4\n", [("ann", "bo", 3), ("christopher", "bo", 4)]),
        ("7,007,1\n07,7,2\n", [("7", "007", 1), ("07", "7", 2)]),
        ("a,b\nb,c\n", [("a", "b", 1), ("b", "c", 1)]),
        ("u,v\nx,y\n", [("u", "v", 1), ("x", "y", 1)]),
        ("u,v\nann,bo\n", [("ann", "bo", 1)]),
        ("Source,Target\nann,bo\n", [("ann", "bo", 1)]),
        (
            "player1,player2\nplayer3,player4\n",
            [("player1", "player2", 1), ("player3", "player4", 1)],
        ),
        ("left one,right one\n1,2\n", [(1, 2, 1)]),
        ("a,b,weight\na,b,3\n", [("a", "b", 3)]),
        ("a,b,3\n", [("a", "b", 3)]),
        ("a,b,3\na,b,4\nb,b,5\n", [("a", "b", 3), ("a", "b", 4), ("b", "b", 5)]),
        ("source,target,weight\n", []),
        (",source,target,weight\n0,5,6,2\n1,6,7,3\n", [(5, 6, 2), (6, 7, 3)]),
        ("id,who,whom,km\n1,a,b,2\n2,b,c,3\n", [("a", "b", 2), ("b", "c", 3)]),
        ("#,who,whom,km\n1,a,b,2\n2,b,c,3\n", [("a", "b", 2), ("b", "c", 3)]),
        ('"from" "to" "w"\n"1" "a" "b" 2\n"2" "b" "c" 3\n', [("a", "b", 2), ("b", "c", 3)]),
        ("My road network\nfrom to km\na b 3\nb c 4\n", [("a", "b", 3), ("b", "c", 4)]),
        ("Results of round 3\na b 3\nb c 4\n", [("a", "b", 3), ("b", "c", 4)]),
        ("1 2 {'weight': 3}\n2 3 {'weight': 4.5}\n", [(1, 2, 3), (2, 3, 4.5)]),
        ("a,b,1\n#1,b,2\nc,d,3\n", [("a", "b", 1), ("#1", "b", 2), ("c", "d", 3)]),
        ('"# a",b,1\n', [("# a", "b", 1)]),
        (
            "Lee, Ann\tChen, Bo\nChen, Bo\tDo, Cy\n",
            [("Lee, Ann", "Chen, Bo", 1), ("Chen, Bo", "Do, Cy", 1)],
        ),
        ('"Big" Jo,5" nail,1\n', [('"Big" Jo', '5" nail', 1)]),
        ("a;b;1,234\nb;c;2\n", [("a", "b", 1.234), ("b", "c", 2)]),
        ("trail,node1,node2,km\nred,1,2,5\nblue,2,3,6\n", [(1, 2, 5), (2, 3, 6)]),
        ("0,a,b,2\n1,b,c,3\n", [("a", "b", 2), ("b", "c", 3)]),
        ("day,who,whom,km\nMon,a,b,1\nTue,b,c,1\n", [("a", "b", 1), ("b", "c", 1)]),
        ("venue,white,black,km\nx,a,b,2\n", [("a", "b", 2)]),
        ("Spring league, 2024\nsource,target\nann,bo\n", [("ann", "bo", 1)]),
        ("Round,3,2024\nfrom,to,km\nann,bo,2\n", [("ann", "bo", 2)]),
        (
            "ann,bo\nhome,school\ncy,di\n",
            [("ann", "bo", 1), ("home", "school", 1), ("cy", "di", 1)],
        ),
        ("a,b,1\nx;y,c,2\n", [("a", "b", 1), ("x;y", "c", 2)]),
    ],
)
def test_layouts(text, edges):
    assert read(text) == edges


def test_other_scripts_are_guessed_aloud_or_named(caplog):
    names = ["Анна Петрова", "Борис Иванов", "Светлана Смирнова"]
    text = f"{names[0]},{names[1]},3\n{names[1]},{names[2]},4\n"
    assert read(text.encode("cp1251")) == read(text)
    assert "cp1251" in caplog.text
    assert read("Łódź,Żary,1".encode("cp1250"), encoding="cp1250") == [("Łódź", "Żary", 1)]


def test_many_labels_are_numbered_by_first_appearance():
    rng = random.Random(0)
    names = [f"v{number}" * rng.randint(1, 9) for number in range(3000)]
    pairs = [tuple(rng.choices(names, k=2)) for _ in range(4000)]
    graph = read_graph(stream("".join(f"{u},{v},1\n" for u, v in pairs)))
    assert graph.edges == tuple(pairs)
    assert graph.vertices == list(dict.fromkeys(name for pair in pairs for name in pair))


def test_integers_stay_exact():
    values = [2**63 - 1, -(2**63), 2**53 + 1, 0]
    edges = [(value, 5, value) for value in values]
    assert read("".join(f"{u},{v},{w}\n" for u, v, w in edges)) == edges
    assert read(f"a,b,{2**53 + 1}\nb,c,2.0\n") == [("a", "b", 2**53 + 1), ("b", "c", 2)]
    assert read(f"a,b,{-(10**350)}\nb,c,2.0\n") == [("a", "b", -(10**350)), ("b", "c", 2)]
    assert read(f",p,q\na,{2**70 + 1},\n") == [("a", "p", 2**70 + 1)]
    assert read(f"{2**64},1,1\n") == [(str(2**64), "1", 1)]


def test_floats_round_as_python_does():
    rng = random.Random(0)
    texts = [
        format(rng.uniform(-1, 1) * 10.0 ** rng.randint(-30, 30), f".{rng.randint(1, 25)}{style}")
        for style in "ef" * 2000
    ]
    texts += ["5e-324", "1.7976931348623157e308", ".5", "5.", "+1E+2", "1e-999", "0e999"]
    edges = read("".join(f"a,b,{text}\n" for text in texts))
    assert [weight for _, _, weight in edges] == [float(text) for text in texts]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a,b,1\nb,c\nc,d,3\n", 2, "3 columns"),
        ("a,b\nb,c,2\nc,d,3\n", 1, "3 columns"),
        ("x,y\nb,c,2\nc,d,3\n", 1, "3 columns"),
        ("b\nb,c,2\nc,d,3\n", 1, "3 columns"),
        ("a;b;1\nb,c,2\nc,d,3\nd,e,4\n", 1, "3 columns"),
        ("a b\nb c 2\nc d 3\n", 1, "3 columns"),
        ("a,b,1\nb,c,2,5\nc,d,3\n", 2, "3 columns"),
        ("u,v,w\na,b,1,5\nb,c,2,5\n", 2, "3 columns"),
        ("u,v,w,\na,b,1,\nb,c,2,5\n", 3, "3 columns"),
        ("a,b,1\r\n\r\n# c\r\nb,c,x\r\n", 4, "'x' is not a number"),
        ("a,b,oops\nb,c,2\nc,d,3\n", 1, "'oops' is not a number"),
        ("x,y,n/a\nb,c,2\nc,d,3\n", 1, "not a number"),
        ("x,y,\nb,c,2\nc,d,3\n", 1, "missing"),
        ("p,q,r\na,b,oops\nb,c,2\nc,d,3\n", 2, "not a number"),
        ("from,to,score\na,b,high\nb,c,low\n", 2, "not a number"),
        ("u,v,w\na,b,abc\n", 2, "not a number"),
        ("a,b,5 km\nb,c,6 km\n", 1, "not a number"),
        ('a,"b\nb",1\nb,c,NaN\n', 3, "'NaN' is not a number"),
        ("a,b,1\nb,c,inf\n", 2, "not a finite number"),
        ("a,b,1.5\nb,c,1e999\n", 2, "float64 range"),
        ("a,b,1\n,c,2\n", 2, "label is missing"),
        (",2,1\n1,3,2\n", 1, "label is missing"),
        (f"a,b,0.5\nb,c,{2**53 + 1}\n", 2, "would be rounded"),
        ('a,b,1\n"b,c,2\nc,d,3\n', 2, "quote"),
        ("a,b,1\nb,c\0,2\n", 2, "null byte"),
        ("Zoë,b,1\n".encode() + "Zoë,c,2\n".encode("cp1252"), 2, "--encoding"),
        ("a,b,1\n#b,c,2\nb,d,3\n", 2, "comment or be a label"),
        ("a,b,1\n#7,b,oops\nb,d,3\n", 2, "not a number"),
        ("a;b;2\nb;c;1.234\n", 2, "--decimal"),
        ('a,b,2\nb,c,"1,234"\n', 2, "--decimal"),
        ("a,b,3\nb,c,1\nb,a,5\n", 3, "--directions"),
        ("u,v,capacity\na,b,1.5\n", 2, "not a whole number"),
        ("u,v,capacity\na,b,-1\n", 2, "negative"),
    ],
)
def test_a_faulty_row_is_named(text, line, cause):
    with pytest.raises(InputError, match=f"line {line}: .*{re.escape(cause)}"):
        read(text)


def test_columns_are_chosen_by_name_or_position():
    text = "from,to,Km,minutes,capacity\na,b,3,7,inf\nb,c,4,8,2\n"
    with pytest.raises(InputError, match=r"'Km', 'minutes'.*--weight"):
        read(text)
    for choice, weights in [("km", [3, 4]), (4, [7, 8]), ("4", [7, 8]), (False, [1, 1])]:
        assert read_graph(stream(text), weight=choice).weights.tolist() == weights
    assert read_graph(stream(text), weight="km")._capacity[1] == 2
    assert read_graph(stream(text), weight="km", capacity=False)._capacity is None
    with pytest.raises(InputError, match=r"no column 'miles'.*'minutes'"):
        read(text, weight="miles")


def test_options_settle_what_is_ambiguous():
    text = "a,b,0.1\nc,a,1\nb,a,0.2\n"
    assert read(text, directions="sum") == [("a", "b", 0.3), ("c", "a", 1)]
    assert read(text, directions="min") == [("a", "b", 0.1), ("c", "a", 1)]
    assert read(text, directions="max") == [("a", "b", 0.2), ("c", "a", 1)]
    assert len(read(text, directions="keep")) == len(read(text, bipartite=True)) == 3
    assert read(f"a,b,{2**62}\nb,a,{2**62}\n", directions="sum") == [("a", "b", 2**63)]
    assert read("a;b;1.234\n", decimal=",") == [("a", "b", 1234)]
    assert read("a;b;1.234\n", decimal=".") == [("a", "b", 1.234)]
    assert read("cat,dog\nann,bo\n", header=True) == [("ann", "bo", 1)]
    assert read("from,to\nann,bo\n", header=False) == [("from", "to", 1), ("ann", "bo", 1)]
    assert read("p,q,r,s\nx,5,b,a\n", ends=("S", 3)) == [("a", "b", 5)]
    assert read("a,x:b:3\n", delimiter=":") == [("a,x", "b", 3)]


def test_one_reversed_row_among_many_is_a_parallel_edge(caplog):
    text = "".join(f"{i},{i + 1},1\n" for i in range(40)) + "1,0,2\n"
    assert len(read(text)) == 41
    assert "line 41" in caplog.text


def test_a_first_row_that_may_be_a_header_gets_a_note(caplog):
    assert len(read("Spieler,Gegner\na,b\nb,c\na,c\n")) == 4
    assert "line 1" in caplog.text and "--header" in caplog.text


def test_sides_have_their_own_labels():
    graph = read_graph(stream("2,1,5\n1,x,6\n"), bipartite=True)
    assert graph.vertices == [1, 2, "1", "x"]
    assert listed(graph) == [(2, "1", 5), (1, "x", 6)]


@pytest.mark.parametrize(
    "options",
    [
        {"format": "xls"},
        {"weight": True},
        {"delimiter": "ab"},
        {"encoding": "rot13"},
        {"header": 3},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        read("a,b,1\n", **options)


def random_table(rng):
    """Edges, and a text that the csv module wrote from them in some dialect."""
    pieces = ["ann", "Bo Chen", "é", "007", "NA", '"', ",", ";", "=", "'", "-", "中", "k"]
    if rng.random() < 0.4:
        labels = rng.sample(range(-5, 3000), 12)
    else:
        labels = [
            "".join(rng.choices(pieces, k=rng.randint(1, 3))) + f"{c}" for c in "abcdefghijkl"
        ]
    digits = rng.choice([0, 1, 2, 5])
    edges = [
        (*sorted(rng.sample(labels, 2)), round(rng.uniform(-50, 2000), digits or None))
        for _ in range(rng.choice([6, 10, 80]))
    ]
    delimiter = rng.choice(",;\t|")
    point = "," if delimiter == ";" and rng.random() < 0.5 else "."
    text = io.StringIO()
    quoting = csv.QUOTE_MINIMAL if delimiter == "\t" else csv.QUOTE_ALL
    ending = rng.choice(["\n", "\r\n", "\r"])
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
    extra = ["see, above"] * rng.randint(0, 1)
    if rng.random() < 0.3:
        writer.writerow(["Results for spring 2024"] + [""] * rng.choice([0, 2]))
    if names := rng.choice([None, ["u", "v", "w"], ["FROM", "TO", "COST"], ["wer", "wen", "wie"]]):
        writer.writerow(names + ["remark"] * len(extra))
    for u, v, weight in edges:
        text.write(rng.choice(["", "", "", ending, "# a remark, 3" + ending]))
        writer.writerow([u, v, str(weight).replace(".", point), *extra])
    return edges, text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def test_marks_at_the_edge_of_labels_do_not_displace_tabs():
    edges = [("a;", "b", 1), ("c", ",d;e;f", 2), ("g,", "h;i;j;k", 3), ("l", "m", 4)]
    assert read("".join(f"{u}\t{v}\t{w}\n" for u, v, w in edges)) == edges


def test_random_tables_in_random_dialects():
    for seed in cases(200):
        edges, content = random_table(random.Random(seed))
        assert read(content) == edges, seed
