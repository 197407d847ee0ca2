import pytest

from tests.tables.support import each, read, refusal, seconds, warned

LANGUAGES = [
    ("cp1252", "TASK NO.;Task Description;Work Centre;Std. Time (min);Immediate Predecessor(s)", "Café"),
    ("cp1252", "Nr.;Tätigkeit;Arbeitsplatz;Vorgabezeit in Minuten;Vorgänger", "Gehäuse prüfen"),
    ("cp1252", "N°;Désignation;Poste;Durée (mn);Prédécesseurs", "Pièce à côté"),
    ("mac_roman", "N°;Désignation;Poste;Durée (mn);Prédécesseurs", "Pièce à côté"),
    ("cp850", "Nr.;Tätigkeit;Arbeitsplatz;Zeit [min];Vorgänger", "Gehäuse prüfen"),
    ("cp1252", "Nº;Descripción;Estación;Tiempo estándar (minutos);Predecesoras", "Añadir piñón"),
    ("cp1252", "Código;Operação;Posto de trabalho;Tempo padrão (min);Precedências", "Fixação"),
    ("cp1254", "İŞLEM NO;İşlem Adı;İSTASYON;Süre (dk);Öncül İşlemler", "Kapağı sıkıştır"),
    ("gbk", "序号;工序名称;工位;标准工时（分钟）;紧前工序", "安装外壳"),
    ("big5", "編號;工序名稱;工站;標準工時(分);緊前作業", "安裝外殼"),
    ("cp932", "番号;作業名;工程;作業時間（分）;先行作業", "カバー取付"),
    ("cp949", "번호;작업명;작업장;표준시간(분);선행작업", "커버 조립"),
    ("cp1252", "N°;Attività;Postazione;Durata (minuti);Precedenze", "Fissare il perno più lungo"),
    ("cp1251", "№ п/п;Наименование операции;Рабочее место;Время, мин;Предшествующие операции", "Закрепить"),
    ("koi8_r", "Номер;Операция;Станция;Норма времени (минуты);Предшественники", "Закрепить"),
    ("cp866", "Код;Описание;Пост;Длительность в минутах;Предыдущие", "Закрепить"),
    ("cp1250", "Lp.;Czynność;Stanowisko;Czas w minutach;Poprzedniki", "Przykręcić śrubę"),
    ("utf-8", "STT;Tên công đoạn;Trạm;Thời gian (phút);Công đoạn trước", "Lắp vỏ"),
    ("utf-8", "Ma;Cong viec;Vi tri;Thoi gian chuan (phut);Cong viec truoc", "Lap vo"),
    ("cp1252", "No;Elemen Kerja;Stasiun Kerja;Waktu Baku (menit);Operasi Pendahulu", "Pasang tutup"),
    ("utf-16-be", "序号 No.;工序名称 Operation name;工位 Station;工时 Time (min);紧前 Predecessors", "外壳"),
    ("cp1254", "id;name;station;time_min;preds", "Kapağı sıkıştır"),
    ("gbk", "id;name;station;time_min;preds", "安装外壳"),
    ("gbk", "id;name;station;time_min;preds", "包边缝合"),
    ("cp949", "id;name;station;time_min;preds", "커버 조립"),
    ("cp1251", "id;name;station;time_min;preds", "Установить крышку"),
    ("cp932", "id;name;station;time_min;preds", "カバーを取り付ける"),
]


@pytest.mark.parametrize(("encoding", "headers", "name"), LANGUAGES)
def test_each_language_in_its_code_page(encoding, headers, name):
    rows = [headers, f"1;{name};A;0,5;", "2;x;A;0,25;1", "3;y;B;1;2", "4;z;B;2;"]
    answer = read("\r\n".join(rows).encode(encoding))
    assert seconds(answer) == [30, 15, 60, 120]
    assert each(answer, "name")[0] == name
    assert each(answer, "station") == ["A", "A", "B", "B"]
    assert each(answer, "predecessors") == [None, ["1"], ["2"], None]


@pytest.mark.parametrize(
    "table",
    [
        "sep=;\nTask;Time (s)\nA;1,5\nB;2\n",
        "Task\tTime (s)\rA\t1,5\rB\t2\r\x1a",
        '\ufeff"Task" , "Time (s)"\n "A" , "1,5"\n\nB,2\n,\n',
        "| Task | Time (s) |\n|---|---|\n| A | 1.5 |\n| B | 2 |\n",
        "Line 4, shift B\nProduct:,Pump,Takt time:,60\n\nTask,Time (s)\nA,1.5\nTask,Time (s)\nB,2\n",
        "Task,Time\n,(s)\nA,1.5\nB,2\n",
        "All times in seconds\nTask,Time\nA,1.5\nB,2\n",
        "Task,Time (s)\nA,1.5,\nB,2,\n",
        "Seconds\n1,5\n2\n",
        'Task\tTime (s)\n"Big" bolt\t1.5\nB\t2\n',
    ],
)
def test_ways_to_write_one_table(table):
    answer = read(table)
    assert seconds(answer) == [1.5, 2]
    assert not warned(answer, "assumed")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,time,predecessors\n1,18,5,\n5,20,\n", "Row 2: it has 4 cells"),
        ("id,time,predecessors\n1,18,\n2,9,\n3,20,1,2\n", "Row 4: it has 4 cells"),
        ('id,name,time\n1,"Seat,5\n2,Fit,6\n', "quotation mark"),
        ("1,Seat,5\n2,Fit,6\n", "header_row"),
        ("Vaihe,Kesto\nA,5\nB,6\n", "time_column"),
        ("<html><table></table></html>", "save it as XLSX"),
        ("id,name,time\n1,Gehäuse prüfen für".encode() + b"\xff,5\n", "Line 2 is not valid utf-8"),
        (b"%PDF\x00\x01\x02\x03", "not a table"),
        ("id,time\n", "no tasks"),
        ("", "empty"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(table, words):
    assert words in refusal(table)


def test_options_name_columns_by_header_or_letter():
    assert seconds(read("Vaihe,Kesto\nA,5\nB,6\n", time_column="kesto", time_unit="min")) == [300, 360]
    answer = read("1,Seat,5\n2,Fit,6\n", header_row="0", time_column="C", name_column="b")
    assert (seconds(answer), each(answer, "name")) == ([5, 6], ["Seat", "Fit"])
    assert each(read("id,station,time\nA,1,5\n", station_column="none"), "station") == [None]


def test_rival_columns_are_refused_only_if_they_disagree():
    assert seconds(read("id,time (s),SAM\nA,20,0.33\nB,45,0.75\n")) == [20, 45]
    assert "time_column" in refusal("id,time (s),duration (s)\nA,20,21\nB,45,45\n")
    assert "“Time [C]”" in refusal("id,Time,Time\nA,20,30\nB,45,40\n")
    assert "station_column" in refusal("id,time,station,workstation\nA,1,1,1\nB,2,1,2\n")


def test_other_times_are_not_taken_for_the_task_time():
    answer = read("Task,Takt time (s),Setup time,Cumulative time,Manual time (s)\nA,60,9,5,5\nB,60,0,11,6\n")
    assert seconds(answer) == [5, 6]
