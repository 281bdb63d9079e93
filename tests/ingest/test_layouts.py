"""Files as people save or type them, read with no sidecar."""

import hashlib

import pytest

PLAIN = "17.88 28.92 33 41.52"


@pytest.mark.parametrize(
    "text",
    [
        "17.88\n28.92\n33\n41.52",
        "time\r17.88\r28.92\r33\r41.52\r",
        "time\r\r\n17.88\r\r\n28.92\r\r\n33\r\r\n41.52\r\r\n\x1a",
        "17,88\n28,92\n33\n41,52\n",
        "17,88\n28,92\n33,00\n41,52\n",
        "Zeit\n17,88\n28,92\n33,0\n41,52\n",
        "Time, hours\n17,88\n28,92\n33,0\n41,52\n",
        "Bearings, plant 3\ntime\n17,88\n28,92\n33,0\n41,52\n",
        'time\n"17,88"\n"28,92"\n33\n"41,52"\n',
        '"time"\n "17.88" \n28.92\u00a0\n\t33\n41.52 \n',
        "time\n1.788e1\n2892E-2\n+33.\n4.152E+01\n",
        'time\n="17.88"\n\'28.92\n33\n41.52\n',
        "time\n17.88 h\n28.92h\n33 hours\n41.52\n",
        "sep=;\nid;time\na;17,88\nb;28,92\nc;33\nd;41,52\n",
        "time;\n17,88;\n28,92;\n33;\n41,52;\n",
        "time,\n17.88,\n28.92,\n33,\n41.52,\n",
        ",,\n,time,\n,17.88,\n,,\n,28.92,\n,33,\n,41.52,\n,,\n",
        "Bearing test 1956\n\nwidth\n17.88\n28.92\n33\n41.52\n",
        "Time to failure of bearings\nx\n17.88\n28.92\n33\n41.52\n",
        "Pump test, plant 3, 2024\n17.88\n28.92\n33\n41.52\n",
        "Rig,4\nDate,2024-01-05\nLoad,40\n\nserial,hours\n7,17.88\n9,28.92\n3,33\n5,41.52\n",
        "2024-01-05\ntime\n17.88\n28.92\n33\n41.52\n",
        '# 12, "raw\n# more; 3\n17.88\n# swapped rig 2\n28.92\n33\n41.52\n# end\n',
        "# load time\n5 17.88\n6 28.92\n5 33\n7 41.52\n",
        "#,time\n#1,17.88\n#2,28.92\n#3,33\n#4,41.52\n",
        "id,time\n,(h)\na,17.88\nb,28.92\nc,33\nd,41.52\n",
        "time\nNA\n17.88\n28.92\nn/a\n33\n-\n41.52\nNaN\n",
        "NA\n17.88\n28.92\n33\n41.52\n",
        "id,time\na,\nb,17.88\nc,28.92\nd,33\ne,41.52\nf,\n",
        '"","x"\n"1",17.88\n"2",28.92\n"3",33\n"4",41.52\n',
        '"x"\n"4" 17.88\n"7" 28.92\n"8" 33\n"12" 41.52\n',
        ",x\n5,17.88\n2,28.92\n9,33\n1,41.52\n",
        ",0\n0,17.88\n1,28.92\n2,33\n3,41.52\n",
        "Unnamed: 0,x\n0,17.88\n1,28.92\n2,33\n3,41.52\n",
        "1\t17.88\n2\t28.92\n3\t33\n4\t41.52\n",
        "A1,17.88\nA2,28.92\nA3,33\nA4,41.52\n",
        "id,age,sex,futime,notes\n1,60,0,17.88,\n2,51,1,28.92,worn, badly\n3,70,1,33,\n4,44,0,41.52,\n",
        'time,notes\n17.88,"two\nlines"\n28.92,5" pipe\n33,a;3\n41.52,\n',
        "time,2024\n17.88,5\n28.92,6\n33,7\n41.52,9\n",
        "time,,\n17.88,mean,30.33\n28.92,n,4\n33,,\n41.52,,\n",
        "| id | time |\n|---|---:|\n| a | 17.88 |\n| b | 28.92 |\n| c | 33 |\n| d | 41.52 |\n",
        "Unit     Time to failure\n----- -----\nNo A   17.88\nNo B   28.92\nNo C   33\nNo D   41.52\n",
        "id\t\ttime\na\t17.88\nb\t\t28.92\nc\t33\nd\t41.52\n",
        "time\n17.88\n28.92\ntime\n33\n41.52\n",
        "```\ntime\n１７．８８\n28.92\n33\n41.52\n```\n",
        "time,notes,smoking status\n17.88,broken,never\n28.92,,former\n33,,never\n41.52,,never\n",
        "hours,17.88,28.92,33,41.52\n",
        "17.88, 28.92,\n33, and 41.52.\n",
        "17.88,28.92,33,41.52",
        "17,88; 28,92; 33; 41,52",
        "17,88 28,92 33 41,52",
        "[17.88, 28.92, 33, 41.52]",
        "The data are as follows: 17.88, 28.92,\n33, 41.52.\n",
        "Table 2. Lives of 4 bearings\n17.88 28.92 33\n41.52 - -\n\nSource: Lawless 2003\n",
        "17.88\t28.92\t33\n41.52\t–\t–\n\nTable 2. Lives of 4 bearings, from Lawless.\n",
        "hours\n17.88 28.92 33\n41.52\n",
    ],
)
def test_the_same_times_however_they_are_laid_out(files, text):
    assert files.lives(text) == PLAIN


@pytest.mark.parametrize(
    "foot",
    [
        "Total,121.32",
        "TOTAL:,121.32\nMean,30.33\nSD,9.8\nn,4",
        "Average life (h),30.3",
        "Grand total,999",
        ",121.32",
        ",30.33",
        "\n,121.32\n,30.33",
        "Source: plant log 2024",
        "\nchecked by,AB",
        "(4 rows)",
    ],
)
def test_the_foot_is_never_a_lifetime(files, foot):
    text = f"id,time\na,17.88\nb,28.92\nc,33\nd,41.52\n{foot}\n"
    assert files.lives(text) == PLAIN
    assert any(note.startswith("Skipped row") for note in files.read(text).notes)


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("time\n10\n20\n35\n41\n50\n156\n", "10 20 35 41 50"),
        ("time\n10\n20\n35\nTotal\n65\n", "10 20 35"),
        ("time\n10\n20\n35\nTotal: 65\n", "10 20 35"),
        ("time,note\n10,\n20,\n35,\n65,total\n", "10 20 35"),
        ("lot,time\na,10\na,20\na total,30\nb,5\nb,7\nb total,12\nTotal,42\n", "10 20 5 7"),
        ("grade,time\nAverage,10\nGood,20\nAverage,35\n", "10 20 35"),
        ("operator,time\nAnn,10\nBo,20\nMax,35\n", "10 20 35"),
        ("time,damage\n10,partial\n20,slight\n35,total\n", "10 20 35"),
        ("failures,suspensions\n10,20\n35,25\n40,5\n\n85,50\n", "10 35 40 20+ 25+ 5+"),
        ("id,time\na,10\nb,20\n\nshape,2.1\nscale,30\n", "10 20"),
        ("time\n1\n2\n3\n6\n", "1 2 3 6"),
        ("time\n10\n30\n20\n20\n", "10 30 20 20"),
        ("time\n5\n5\n5\n5\n5\n5\n", "5 5 5 5 5 5"),
    ],
)
def test_a_total_is_told_from_data_that_resemble_one(files, text, lives):
    assert files.lives(text) == lives


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ('time\n"1,234.5"\n"12,000"\n7\n', "1234.5 12000 7"),
        ("time\n1,234,567\n12,000\n7\n", "1234567 12000 7"),
        ("time\n1.234,5\n12.000\n7\n", "1234.5 12000 7"),
        ("time\n1 234\n12\u202f000\n1'500\n", "1234 12000 1500"),
        ("time\n1,234\n0,125\n", "1.234 0.125"),
        ("time\n1.234\n2.500\n", "1.234 2.5"),
        ("time;load\n1,234;2,5\n2,500;3,5\n", "1.234 2.5"),
        ("time\n12:30:00\n100:15:00\n", "12.5 100.25"),
        ("120+\n80\n95*\n>60\n<5\n", "120+ 80 95+ 60+ 0..5"),
        ("6, 6+, 7, 9+,\n10, 13, 16\n", "6 6+ 7 9+ 10 13 16"),
        ("12,15,22,24,\n32,33,34,38,\n43,44\n", "12 15 22 24 32 33 34 38 43 44"),
        ("120,150,220\n", "120 150 220"),
        ("1 4 7 10\n2 5 8 11\n3 6 9 12\n", "1 4 7 10 2 5 8 11 3 6 9 12"),
        ("31 12 25 18\n22 40 15 27\n19 33 - -\n", "31 12 25 18 22 40 15 27 19 33"),
    ],
)
def test_numbers_and_lists(files, text, lives):
    assert files.lives(text) == lives


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n10,1\n20,0\n35,1\n",
        "time, status\n10,1\n20,0\n35,1\n",
        "TIME,Event\n10,1.0\n20,0.0\n35,1.0\n",
        "time,censored\n10,0\n20,1\n35,0\n",
        "time,is_censored\n10,no\n20,Yes\n35,NO\n",
        "time,Failed?\n10,TRUE\n20,FALSE\n35,TRUE\n",
        "time,event\n10,T\n20,F\n35,T\n",
        "time,censored\n10,failed\n20,suspended\n35,failed\n",
        "Time (h) Status\n10 dead\n20 alive\n35 Dead\n",
        "time,Failure status,marital status\n10,1,M\n20,0,S\n35,1,S\n",
        "# 1 = failed, 0 = running\ntime,status\n10,1\n20,0\n35,1\n",
        "time,state\n10,failed.\n20,ｓ\n35,F\n",
        "time,how\n10,F\n20,S\n35,f\n",
        "10,F\n20,S\n35,F\n",
        "10 F\n20 S\n35 F\n",
        "time,status\n10,1\n15,\n20,0\n35,1\n,1\n",
        "status,time\nF,10\nS,20+\nF,35\n",
        "Failure time,Censored\n10,0\n20,1\n35,0\n",
        "time,status,sex,treated,flag\n10,1,F,1,0\n20,0,M,0,1\n35,1,F,1,1\n",
        '"time" "status"\n"1" 10 1\n"2" 20 0\n"3" 35 1\n',
        "time,10,20,35,\nstatus,1,0,1,\n",
        "lower,upper\n10,10\n20,\n35,35\n",
        "start,end,status\n2024-01-01,2024-01-11,F\n2024-01-01,2024-01-21,S\n2024-02-01,2024-03-07,F\n",
        "Install date,Failure date,State\n1/1/24,11/1/24,F\n1/1/24,21/1/24,S\n1/2/24,7/3/24,F\n",
        'start,end,status\n1 Jan 2024,11-Jan-24,F\n"Jan 1, 2024",20240121,S\n'
        "2024/2/1 6:00 PM,2024-03-07T18:00,F\n",
        "start,end,duration,status\n2024-01-01,2024-01-02,10,1\n2024-01-01,2024-01-02,20,0\n2024-01-01,,35,1\n",
    ],
)
def test_the_same_censored_sample(files, text):
    assert files.lives(text) == "10 20+ 35"


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("Age,State,Qty\n10,F,2\n20,S,30\n25,F,0\n", "10x2 20+x30"),
        ("Number in State,State F or S,State End Time\n2,F,10\n30,S,20\n", "10x2 20+x30"),
        (
            "Number in State,Last Inspected,State F or S,State End Time\n2,5,F,10\n3,20,S,20\n",
            "5..10x2 20+x3",
        ),
        ("Failures,Suspensions\n10,20\n35,\n40,\n", "10 35 40 20+"),
        ("Failure times (h);Censored times (h)\n10;20\n;25\n;30\n", "10 20+ 25+ 30+"),
        ("time,failed,suspended\n10,2,0\n20,1,5\n30,,4\n", "10x2 20 20+x5 30+x4"),
        ("from,to,failures,suspensions\n0,10,2,1\n10,20,3,0\n", "0..10x2 10..20x3 10+"),
        ("lower,upper,count\n,5,2\n0,6,1\n5,10,3\n10,inf,4\n12,NA,1\n", "0..5x2 0..6 5..10x3 10+x4 12+"),
        ("entry,time,status\n0,10,1\n5,20,0\n,35,1\n", "10 5|20+ 35"),
        ("entry,exit,event\n2,10,1\n5,20,0\n", "2|10 5|20+"),
        ("entry,lower,upper\n2,,10\n5,6,20\n", "2|2..10 5|6..20"),
        ("time,status\n0,0\n5,1\n", "0+ 5"),
        ("n,time\n1,10\n2,20\n3,35\n4,41\n5,44\n", "10 20 35 41 44"),
        ("time,frequency (Hz)\n10,50\n20,60\n", "10 20"),
        ("start,end\n2024-01-01T00:00Z,2024-01-02T01:00+01:00\n", "1"),
    ],
)
def test_counts_intervals_and_entries(files, text, lives):
    assert files.lives(text) == lives


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        *[
            (name, "Größe 寿")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("cp1252", "Größe"),
        ("cp1251", "Подшипники первой партии"),
        ("shift_jis", "ベアリングの寿命試験"),
    ],
)
def test_encodings_keep_labels(files, encoding, label):
    reading = files.read(f"time,group\r\n10,{label}\r\n20,b\r\n".encode(encoding))
    assert reading.sample.group.tolist() == [label, "b"]


def test_the_sidecar_names_a_code_page(files):
    content = "time,group\n10,Łódź\n".encode("cp1250")
    assert "encoding" in files.read(content).notes[0]
    assert files.read(content, "encoding: cp1250").sample.group.tolist() == ["Łódź"]


def test_one_stray_byte_does_not_spoil_the_other_labels(files):
    content = "time,group\n10,Größe\n20,Größe\n30,".encode() + b"caf\xe9\n"
    assert files.read(content).sample.group.tolist() == ["Größe", "Größe", "café"]


def test_labels_that_look_the_same_are_one_group(files):
    sample = files.read("time,group\n10,é a\n20,e\u0301 a\n30,é\u00a0a\n").sample
    assert list(sample.groups()) == ["é a"]


def test_only_a_column_headed_group_or_named_is_the_group(files):
    text = "time,Group,batch\n10,NA,x\n20,01,y\n30,,x\n"
    assert files.read(text).sample.group.tolist() == ["NA", "01", "(no group)"]
    assert files.read(text, "columns: {group: batch}").sample.group.tolist() == ["x", "y", "x"]
    assert files.read(text, "columns: {group: none}").sample.group is None


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Time (h)", "h"),
        ("HOURS", "hours"),
        ("million_revolutions", "million revolutions"),
        ("Life [1000 cycles]", "1000 cycles"),
        ("time_days", "days"),
        ("Hours to failure", "hours"),
        ("Time (approx)", None),
        ("futime", None),
    ],
)
def test_the_unit_comes_from_the_header(files, header, unit):
    assert files.read(f"id,{header}\na,10\nb,20\n").unit == unit


def test_the_summary_and_notes_say_what_was_done(files):
    text = "id,time,censored,count\na,10,0,2\nb,NA,0,1\nc,20,1,3\nd,30,0,0\ne,0,1,1\n"
    reading = files.read(text)
    assert reading.sha256 == hashlib.sha256(text.encode()).hexdigest()
    assert "“0” as an event and “1” as censored" in reading.summary
    assert reading.summary.endswith("2 events among 6 units, with 1 value left out.")
    notes = " ".join(reading.notes)
    for phrase in ("column “id”", "missing value (row 3)", "count of 0 (row 5)", "censored at time 0"):
        assert phrase in notes


def test_one_suspension_among_thousands_is_seen(files):
    rows = [f"{10 + row % 97},{'S' if row == 1001 else 'F'}\n" for row in range(3000)]
    sample = files.read("time,how\n" + "".join(rows)).sample
    assert (sample.n, sample.events) == (3000, 2999)


def test_a_late_row_settles_the_decimal_mark(files):
    rows = [f"{row % 9 + 1},{row % 900 + 100};a\n" for row in range(3001)]
    sample = files.read("time;id\n" + "".join(rows) + "2,5;a\n").sample
    assert sample.lower[[0, -1]].tolist() == [1.1, 2.5]
