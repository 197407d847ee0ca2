import pytest

from tests.tables.support import each, read, refusal, seconds, warned, xlsx

TASKS = [
    ["ID", "Task", "Time (s)", "Station"],
    ["A", "Seat", 10, "S1"],
    ["B", "Glue", 20, "S1"],
    ["C", "Box", 30, "S2"],
]
CHAIN = [None, ["A"], ["A", "B"]]


def mix(answer):
    return {model["id"]: model["demand"] for model in answer["line"]["models"]}


@pytest.mark.parametrize(
    "headers",
    [
        "Task;Model A;Model H",
        "Task;Time (Model A);Time - Model H",
        "Task;Time model A (s);Time model H (s)",
        "Vorgang;Variante A [s];Variante H [s]",
        "Операция;Модель A, с;Модель H, с",
        "Task;Model;\n;A;H",
        "Task;Time (s);\n;Model A;Model H",
    ],
)
def test_a_time_column_for_each_model(headers):
    answer = read(f"{headers}\nSeat;10;20\nTrim;;8\n")
    assert each(answer, "model_times") == [{"A": 10, "H": 20}, {"A": 0, "H": 8}]
    assert (seconds(answer), warned(answer, "count equally")) == ([15, 4], True)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Task,Model A (75%),Model B (25%)\nSeat,10,30\n", {}),
        ("Task,Model A,Model B\nDemand,75,25\nSeat,10,30\n", {}),
        ("Task,Model A,Model B\nSeat,10,30\nMix,75%,25%\n", {}),
        ("Demand,300,100\nTask,Model A,Model B\nSeat,10,30\n", {}),
        ("Task,Model A,Model B\nSeat,10,30\n", {"model_mix": "3,1"}),
        ("Task,Sedan,Coupe\nSeat,10,30\n", {"model_columns": "B,C", "model_mix": "3,1"}),
        (
            xlsx(
                [["Task", "Sedan", "Coupe"], ["Seat", 10, 30]],
                Mix=[["Model", "Demand"], ["Coupe", 1], ["Sedan", 3]],
            ),
            {},
        ),
    ],
    ids=range(7),
)
def test_the_mix_weighs_the_models(content, options):
    answer = read(content, **options)
    assert (seconds(answer), warned(answer, "count equally")) == ([15], False)


def test_headers_that_leave_doubt_ask_for_the_models_columns_first():
    for headers in ("Sedan (s),Coupe (s)", "Time Sedan (s),Time Coupe (s)"):
        table = f"Task,{headers}\nSeat,10,30\nTrim,4,6\n"
        assert refusal(table).startswith("/model_columns")
        assert mix(read(table, model_columns="B,C")) == {"Sedan": 1, "Coupe": 1}
    picked = read("Task,Model A,Model B\nSeat,10,30\n", time_column="Model B")
    assert (seconds(picked), warned(picked, "“Model A” was not used")) == ([30], True)
    assert "a number for each" in refusal("Task,Model A,Model B\nSeat,10,30\n", model_mix="1")
    assert "no columns of models" in refusal("Task,Time\nSeat,10\n", model_mix="1,2")


def test_marks_say_which_models_take_a_task():
    answer = read("Task,Time (s),Model A,Model B\nSeat,10,x,x\nTrim,8,,x\n")
    assert each(answer, "model_times") == [{"A": 10, "B": 10}, {"A": 0, "B": 8}]
    assert seconds(read("Task,Time (s),Product weight,Product length\nSeat,10,3,4\n")) == [10]


@pytest.mark.parametrize(
    "header",
    [
        "Operators",
        "Manpower",
        "Workers per station",
        "# of workers",
        "Anzahl Mitarbeiter",
        "Nº de operarios",
        "Кол-во рабочих",
        "Jumlah operator",
        "Số công nhân",
        "Liczba pracowników",
        "N. operatori",
        "人数",
    ],
)
def test_operators_at_a_station(header):
    answer = read(f"Task;Station;Time (s);{header}\nCut;S1;20;1\nSew;S2;40;3\nHem;S2;26;\n")
    assert [station.get("operators") for station in answer["line"]["stations"]] == [None, 3]


def test_a_word_for_one_worker_or_several_counts_where_stations_share_a_number():
    def operators(*counts):
        rows = "".join(f"T{at};{at};5;{count}\n" for at, count in enumerate(counts, 1))
        return [
            s.get("operators", 1)
            for s in read(f"Vorgang;Station;Zeit;Mitarbeiter\n{rows}")["line"]["stations"]
        ]

    assert (operators(1, 3, 1), operators(1, 2, 3)) == ([1, 3, 1], [1, 1, 1])


def test_head_counts_that_cannot_be_used_get_a_warning():
    assert warned(read("Task,Time,Operators\nCut,20,2\n"), "“Operators” was not used")
    assert warned(read("Task,Station,Time,Manpower\nCut,1,20,1.4\n"), "“Manpower” was not used")
    assert warned(read("Task,Station,Time,Workers\nCut,1,20,2\nSew,1,9,3\n"), "differs within")


def test_machines_and_tools_are_needs():
    answer = read('Task,Time,M/C,Tool\nSew,5,SNLS,"Folder, Guide"\nTurn,3,Manual,-\n')
    assert each(answer, "needs") == [["SNLS", "Folder", "Guide"], None]
    assert each(read("Task,Time,Machine\nSew,5,12\n"), "needs") == [None]


@pytest.mark.parametrize(
    "rows",
    [
        [["Predecessor", "Successor"], ["A", "B"], ["A", "C"], ["B", "C"]],
        [["Nachfolger", "Vorgänger"], ["B", "A"], ["C", "A"], ["C", "B"]],
        [["Before", "After"], ["Seat", "Glue"], ["Seat", "Box"], ["Glue", "Box"]],
        [
            ["Network of line 2"],
            [],
            ["No", "From task", "To task"],
            [1, "A", "B"],
            [2, "A", "C"],
            [3, "B", "C"],
        ],
        [["Task", "Predecessors"], ["A", "-"], ["B", "A"], ["C", "A, B"]],
        [["Task", "Depends on"], ["B", "A"], ["C", "A"], [None, "B"]],
        [["A", "B"], ["A", "C"], ["B", "C"]],
        [["i", "j"], ["A", "B"], ["A", "C"], ["B", "C"]],
        [[None, "A", "B", "C"], ["A", None, "x", "x"], ["B", None, None, "x"], ["C"]],
    ],
    ids=range(9),
)
def test_precedence_on_another_sheet(rows):
    answer = read(xlsx(TASKS, Sheet2=rows))
    assert (each(answer, "predecessors"), answer["other_sheets"]) == (CHAIN, {"Sheet2": "precedence"})


def test_a_fault_on_another_sheet_names_it_and_a_way_round():
    book = xlsx(TASKS, Arcs=[["From", "To"], ["A", "B"], ["B", "Z"]])
    assert "Sheet “Arcs”: Row 3, column “To”: “Z” is not a task" in refusal(book)
    assert each(read(book, skip_sheets="arcs"), "predecessors") == [None] * 3
    assert "no sheet “links”" in refusal(book, skip_sheets="Links")
    assert each(read(xlsx(TASKS, Arcs=[["From", "To"], ["A", "B"]]), sheet="Line"), "predecessors")[1] == [
        "A"
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Task,Time,{0},{1},{2}\n{0},5,,X,X\n{1},6,,,X\n{2},7,,,\n",
        "{2},{1},{0},Time,Note,Task\n1,1,0,5,,{0}\n1,0,0,6,,{1}\n0,0,0,7,,{2}\n2,1,0,18,,Total\n",
        "Task,{0},{1},{2},Time\n{0},-,1,1,5\n{1},-1,-,1,6\n{2},-1,-1,-,7\n",
        "Task,Time,{0},{1},{2}\n{0},5,0,0,0\n{1},6,1,0,0\n{2},7,1,1,0\n",
    ],
)
@pytest.mark.parametrize("ids", ["123", "HNS", ("T1", "T2", "T3"), ("S1", "S2", "S3"), ("10", "20", "30")])
def test_a_precedence_matrix(table, ids):
    answer = read(table.format(*ids))
    assert (seconds(answer), each(answer, "predecessors")) == ([5, 6, 7], [None, [ids[0]], [ids[0], ids[1]]])


def test_a_matrix_can_be_turned_round():
    table = "Task,Time,A,B\nA,5,0,1\nB,6,0,0\n"
    assert each(read(table, matrix="column_first"), "predecessors") == [["B"], None]
    assert "none was found" in refusal("Task,Time\nA,5\n", matrix="row_first")


@pytest.mark.parametrize("header", ["blocked_by_operation_ids/name", "Operations/Blocked By/Display Name"])
def test_odoos_list_over_several_rows(header):
    table = f"name,workcenter_id,time_cycle_manual,{header}\nCut,A,1,\nSand,A,1,\nOil,A,1,\n"
    table += "Fit,B,2,Cut\n,,,Sand\n,,,Oil\nBox,B,1,Fit\n"
    assert each(read(table), "predecessors") == [None, None, None, ["1", "2", "3"], ["4"]]


def test_the_quantity_of_each_bill():
    table = (
        "ID,Item,Quantity,Operation (Operations),Workstation (Operations),Operation Time (Operations)\n"
        "BOM-1,KITE,10,Cut,Table,20\n,,,Bind,Binder,5\nBOM-2,KITE,4,Cut,Table,2\n,,,Roll,Dock,1\n"
    )
    assert seconds(read(table, product="BOM-1")) == [120, 30]
    assert seconds(read(table, product="BOM-2")) == [30, 15]
    assert seconds(read("Operation,BOM Qty,Time (s)\nCut,5,50\nBind,,20\n")) == [10, 4]


def test_a_work_centres_capacity_divides_only_in_odoo_or_when_asked():
    odoo = "name,workcenter_id/name,workcenter_id/default_capacity,time_cycle_manual\nFire,Kiln,4,8\n"
    assert seconds(read(odoo)) == [120]
    plain = "Task,Capacity,Time (s)\nFire,4,8\n"
    assert (seconds(read(plain)), warned(read(plain), "option capacity_column")) == ([8], True)
    assert seconds(read(plain, capacity_column="Capacity")) == [2]


def test_sequence_ids_that_are_partly_missing():
    table = "Operation,Workstation,Operation Time,Sequence ID\nSaw,A,2,1\nSand,A,3,0\nOil,B,1,2\nBox,B,1,\n"
    assert [line[:7] for line in refusal(table).splitlines()] == ["/rows/3", "/rows/5"]
    assert each(read(table.replace("1,\n", "1,0\n"), predecessors_column="none"), "name") == [
        "Saw",
        "Sand",
        "Oil",
        "Box",
    ]


def test_stations_on_another_sheet():
    rows = [
        ["Workstation", "No. of operators", "MTBF (h)", "MTTR (min)", "Cycle time"],
        ["s1", 2, 2, 5, 15],
        ["S2", 1],
    ]
    answer = read(xlsx(TASKS, Layout=rows))
    first = answer["line"]["stations"][0]
    assert (first["id"], first["operators"], first["mtbf"], first["mttr"]) == ("S1", 2, 7200, 300)
    assert warned(answer, "“Cycle time” was not used")
    homeless = [row[:3] for row in TASKS]
    for rows in (
        [["Station", "Tasks"], ["S1", "A, B"], ["S2", "C"]],
        [["Task", "Station"], *[r[::3] for r in TASKS[1:]]],
    ):
        assert each(read(xlsx(homeless, Today=rows)), "station") == ["S1", "S1", "S2"]


@pytest.mark.parametrize(
    ("rows", "ben"),
    [
        ([["Task", "Ana", "Ben"], ["A", "x", "x"], ["B", "x", None], ["C", "x", "x"]], {"B": None}),
        ([["Operator", "Seat", "Glue", "Box"], ["Ana", 3, 4, 2], ["Ben", 1, 0, 4]], {"B": None}),
        (
            [["Task", "Ana", "Ben"], ["A", 10, 12], ["B", 20, "-"], ["C", 30, 33]],
            {"A": 12, "B": None, "C": 33},
        ),
        (
            [["Name", "A", "B", "C"], ["Ana", "100%", "100%", "100%"], ["Ben", "80%", "0%", "100%"]],
            {"A": 12.5, "B": None},
        ),
        ([["Worker", "S1", "S2"], ["Ana", "yes", "yes"], ["Ben", "no", "yes"]], {"A": None, "B": None}),
    ],
    ids=range(5),
)
def test_a_skill_matrix(rows, ben):
    workers = read(xlsx(TASKS, **{"Skill matrix": rows}))["line"]["workers"]
    assert ([worker["id"] for worker in workers], workers[1]["times"]) == (["Ana", "Ben"], ben)


def test_there_may_be_more_workers_than_stations():
    answer = read(
        xlsx(TASKS, Sheet2=[["Task", "Worker 1", "Worker 2", "Worker 3"], *[[t, 9, 8, 7] for t in "ABC"]])
    )
    assert (len(answer["line"]["workers"]), warned(answer, "3 workers for 2 posts")) == (3, True)


def test_workers_columns_in_the_table_of_tasks():
    table = "Task,Worker 1,Worker 2\nA,5,7\nB,Inf,6\n"
    assert "worker_columns" in refusal(table)
    answer = read(table, worker_columns="B:C")
    assert (seconds(answer), answer["line"]["workers"][0]["times"]) == ([5, 6], {"A": 5, "B": None})


@pytest.mark.parametrize(
    "content",
    [
        "Takt time:,45\nTask,Time (s)\nA,5\n",
        "Takt: 0.75 min\nTask,Time (s)\nA,5\n",
        "Task,Time (s)\nA,5\nTakt time (s),45\n",
        "Task,Time (s),Takt (s)\nA,5,45\nB,6,45\n",
        xlsx(TASKS, Data=[["Parameter", "Value", "Unit"], ["Taktzeit", 0.75, "min"]]),
        xlsx(TASKS, Data=[["Line", "Takt time (s)"], ["L1", 45]]),
        xlsx(TASKS, Targets=[["Cycle time", 45]]),
        xlsx(TASKS, Plan=[["Available time (h)", 7.5], ["Demand", 600]]),
    ],
    ids=range(8),
)
def test_a_takt_comes_back_beside_the_line(content):
    answer = read(content)
    assert (answer["takt"], warned(answer, "not applied"), "cycle_time" in answer["line"]) == (
        45,
        True,
        False,
    )
