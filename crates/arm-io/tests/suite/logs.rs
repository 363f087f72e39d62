//! What a log means, and when it is refused.

use arm_io::{
    Cell, Columns, Format, Input, LogOptions, Report, StoredModel, read_current, read_identifiers,
};
use arm_model::Action;

use crate::{assert_refused, by_region, fixture_text, learn, shown};

const PANEL: &str = "arm,time,state,action,reward\n";
const STEPS: &str = "state,action,reward,next_state\n";

fn visits(stored: &StoredModel) -> Vec<[u64; 2]> {
    stored.model().groups()[0].1.visits()
}

#[test]
fn a_missed_period_is_no_transition_and_a_reward_belongs_to_its_row() {
    let log = format!("{PANEL}b,2,y,1,7\na,4,x,0,3\na,1,x,0,1\nb,1,x,1,5\na,2,y,0,9\n");
    let stored = learn(log, |_| ()).unwrap();
    assert_eq!(visits(&stored), [[1, 1], [0, 0]]);
    let arm = stored.model().estimates().unwrap().remove(0).unwrap();
    assert_eq!(
        (arm.rewards(Action::Passive), arm.rewards(Action::Active)),
        (&[2.0, 9.0][..], &[5.0, 7.0][..])
    );
    assert_eq!(&arm.transitions(Action::Passive)[..2], [0.0, 1.0]);
}

#[test]
fn periods_follow_the_calendar() {
    let count = |times: &[&str], period| {
        let rows: String = times.iter().map(|time| format!("a,{time},x,0,1\n")).collect();
        learn(format!("{PANEL}{rows}"), |options| options.period = period)
            .map(|stored| visits(&stored)[0][0])
    };
    assert_eq!(count(&["2026-01-31", "2026-02-28", "2026-03-31", "2026-05-31"], None), Ok(2));
    assert_eq!(count(&["202511", "202512", "202601"], None), Ok(2));
    assert_eq!(count(&["2025-W52", "2026-W01", "2026-W03"], None), Ok(1));
    assert_eq!(count(&["0.1", "0.2", "0.3", "0.5"], None), Ok(2));
    assert_eq!(count(&["2026-01-01 23:00", "2026-01-02 00:00", "2026-01-02 02:00"], None), Ok(1));
    let roughly_weekly = ["2026-01-05", "2026-01-13", "2026-01-19", "2026-02-02"];
    assert_refused(
        count(&roughly_weekly, None),
        "line 3: the time since this arm's last row is not a whole",
    );
    assert_eq!(count(&roughly_weekly, Some(7.0)), Ok(2));
    assert_refused(count(&["2026-01-05", "2026-01-12"], Some(14.0)), "correct --period");
    let one_stray = [
        "2026-01-04",
        "2026-01-05",
        "2026-01-12",
        "2026-01-19",
        "2026-01-26",
        "2026-02-02",
        "2026-02-09",
    ];
    assert_refused(count(&one_stray, None), "line 3: this row comes 1 day after");
}

#[test]
fn ambiguous_logs_name_the_line_and_the_cause() {
    let many: String = (0..600).map(|id| format!("{id},0,1,{id}\n")).collect();
    for (log, expected) in [
        (
            format!("{PANEL}a,01/02/2026,x,0,1\na,08/02/2026,x,0,1"),
            "line 2: \"01/02/2026\" may have its day or its month first",
        ),
        (
            format!("{PANEL}a,1,x,0,1\r\n\r\nb,1,x,0,1\r\na,1.0,y,0,1"),
            "line 5: arm \"a\" has a duplicate row for period \"1.0\", also on line 2",
        ),
        (
            format!("{PANEL}a,1,x,0,1\na,2026-01-05,x,0,1"),
            "line 2: the period \"1\" is a number among dates",
        ),
        (format!("{PANEL},1,x,0,1"), "line 2, column \"arm\": the cell is empty"),
        (
            format!("{STEPS}good,0,1,Good"),
            "line 2, column \"next_state\": the states \"Good\" and \"good\" differ only in case",
        ),
        (format!("{STEPS}x,0,1,x\nx,0,,x"), "line 3, column \"reward\": the cell is empty"),
        (format!("{STEPS}NA,0,1,NA"), "every state is missing"),
        (format!("{STEPS}x,NA,1,x"), "line 2, column \"action\": the action is missing"),
        (format!("{STEPS}x,2,1,x"), "line 2, column \"action\": \"2\" is not an action"),
        (format!("{STEPS}x,0,nan,x"), "line 2: a reward is NaN"),
        (format!("{STEPS}x,0,0,5,x"), "line 2: \"x\" lies past the header's 4 columns"),
        (
            format!("{STEPS}x,0,1,x\nx,0,\"1,234\",x"),
            "line 3: \"1,234\" may be a fraction or thousands",
        ),
        (format!("{STEPS}x,0,1,x\nx,0,1,\"x\nx,0,1,x\n"), "line 3: a quote is never closed"),
        (
            format!("{STEPS}{many}"),
            "line 502, column \"state\": \"500\" makes more than 500 states",
        ),
        (STEPS.to_owned(), "no rows below the header"),
        (format!("State,{STEPS}x,x,0,1,x"), "several columns are called \"state\""),
        ("status,action,reward,next_state\nx,0,1,x".to_owned(), "name yours with --state-column"),
        (String::new(), "it is empty"),
    ] {
        assert_refused(learn(log, |_| ()), expected);
    }
    assert_refused(
        learn(format!("{STEPS}x,0,0,y"), |options| options.rested = true),
        "line 2: a passive step moves",
    );
}

#[test]
fn columns_states_and_rewards_can_be_named() {
    let log = "Before,Called,After\n10,yes,2.0\n2,no,10\n";
    let named = |options: &mut LogOptions| {
        (options.columns.state, options.columns.action) =
            (Some("before".into()), Some("called".into()));
        options.columns.next_state = Some("after".into());
        (options.rewards, options.states) =
            (Some("2=1/4, 10=1, 3=0".parse().unwrap()), vec!["3".into()]);
    };
    let stored = learn(log, named).unwrap();
    assert_eq!(stored.model().states(), ["2", "3", "10"]);
    assert_eq!(stored.model().problem().rewards().unwrap()[1], [0.25, 0.0, 1.0]);
    assert_eq!(visits(&stored), [[1, 0], [0, 0], [0, 1]]);
    assert_refused(learn(format!("{log}4,no,2"), named), "state \"4\" has no passive reward");
    let declared =
        learn(format!("{STEPS}a,0,1,NA"), |options| options.states = vec!["NA".into(), "a".into()]);
    assert_eq!(declared.unwrap().model().states(), ["NA", "a"]);
}

#[test]
fn updating_week_by_week_equals_learning_at_once() {
    let clean = fixture_text("logs/periods.csv");
    let week = |date: &str| {
        let rows = clean.lines().enumerate().filter(|(at, line)| *at == 0 || line.contains(date));
        Input::from_bytes("week", rows.map(|(_, line)| format!("{line}\n")).collect::<String>())
    };
    let (mut options, mut stored) = (LogOptions::default(), None);
    by_region(&mut options);
    for date in ["01-05", "01-12", "01-19", "01-26", "02-02", "02-09"] {
        let (updated, _) = arm_io::learn(week(date), &options, stored.as_ref()).unwrap();
        stored = Some(StoredModel::read(Input::from_bytes("model", updated.to_text())).unwrap());
        options = LogOptions::default();
    }
    assert_eq!(shown(stored.as_ref().unwrap()), shown(&learn(clean.clone(), by_region).unwrap()));
    assert_refused(
        arm_io::learn(week("02-02"), &options, stored.as_ref()),
        "the model already counts arm \"00040\"",
    );
    assert!(!stored.unwrap().without_arms().to_text().contains("00040"));
}

#[test]
fn current_states_keep_their_identifiers() {
    let read = |text: &str| {
        read_current(Input::from_bytes("now", text), &Columns::default(), &Default::default())
    };
    let (cases, _) = read("Arm;State\n00042;1.0\n4.20;\n").unwrap();
    assert_eq!(cases, [planner::Case::new("00042", "1"), planner::Case::new("4.20", "")]);
    assert_refused(
        read("arm,state\na,1\na,2"),
        "line 3, column \"arm\": arm \"a\" is also on line 2",
    );
    for text in
        ["007\n008\n", ",0\n0,007\n1,008", "\"x\"\n\"1\" 007\n\"2\" 008", "name,arm\nx,007\ny,008"]
    {
        assert_eq!(
            read_identifiers(Input::from_bytes("list", text), &Columns::default()).unwrap(),
            ["007", "008"]
        );
    }
}

#[test]
fn labels_stay_text_in_csv_and_on_a_terminal() {
    let labels = ["=1+1", "@x", "-2+3", "-2", "00042", "a\u{1b}[2J,\"b"];
    let report = Report::new(&["label"], labels.map(|label| vec![Cell::from(label)]).into());
    assert_eq!(
        report.render(Format::Csv),
        "label\n'=1+1\n'@x\n'-2+3\n-2\n00042\n\"a\u{1b}[2J,\"\"b\"\n"
    );
    assert!(!report.render(Format::Table).contains('\u{1b}'));
}

#[test]
fn a_long_log_counts_alike_in_any_order_and_keeps_its_line_numbers() {
    // Arm k is in state k + week (mod 3) and acts in odd weeks.
    let row = |at: usize| {
        format!("person-{},{},s{},{},1\n", at / 10, at % 10, (at / 10 + at % 10) % 3, at % 2)
    };
    let orders: [fn(usize) -> usize; 3] =
        [|at| at, |at| at % 9_000 * 10 + at / 9_000, |at| at * 7_919 % 90_000];
    for order in orders {
        let log = PANEL.to_owned() + &(0..90_000).map(order).map(row).collect::<String>();
        assert_eq!(visits(&learn(log.clone(), |_| ()).unwrap()), [[15_000, 12_000]; 3]);
        assert_refused(learn(log + "\nx,0,s0,maybe,1", |_| ()), "line 90003, column \"action\"");
    }
}

fn notes_of(log: &str, edit: impl FnOnce(&mut LogOptions)) -> (StoredModel, String) {
    let mut options = LogOptions::default();
    edit(&mut options);
    let (stored, notes) = arm_io::learn(Input::from_bytes("log", log), &options, None).unwrap();
    (stored, notes.join("\n"))
}

#[test]
fn marks_of_missing_values_are_passed_over_or_noted() {
    for mark in ["\\N", ".", ".a", "<NA>", "#DIV/0!", "#VALUE!", "NULL", "(null)"] {
        let (stored, notes) =
            notes_of(&format!("{STEPS}x,0,1,{mark}\nx,1,1,x\n{mark},0,1,x"), |_| ());
        assert_eq!(
            (stored.model().states(), stored.model().transitions()),
            (&["x".to_owned()][..], 1)
        );
        assert!(notes.contains("missing states, each taken as a missed period: 2"), "{notes}");
    }
    for mark in ["None", "missing", "?", "-999"] {
        let log = format!("{STEPS}x,0,1,{mark}");
        assert!(notes_of(&log, |_| ()).1.contains("is taken as a real state"), "{mark}");
        assert_eq!(notes_of(&log, |options| options.states = vec![mark.into()]).1, "");
    }
    let regions = "region,state,action,reward,next_state\nNA,x,0,1,x";
    assert!(notes_of(regions, by_region).1.contains("\"NA\" is taken as a real group"));
    for mark in ["NA", "-999"] {
        let unnamed = format!("{PANEL}{mark},1,x,0,1\n{mark},2,x,0,1");
        assert!(notes_of(&unnamed, |_| ()).1.contains(&format!("{mark:?} is taken as a real arm")));
    }
}

#[test]
fn a_number_or_a_truth_value_is_one_label() {
    for (rows, expected) in [
        ("1,0,1,1.000\n1e0,1.0,1,01\n+1,0.0e+00,1,2.50\n2.5,0,1,1", &["1", "2.5"][..]),
        ("True,0,TRUE,FALSE\nFalse,1,false,true", &["FALSE", "True"]),
        ("007,0,1,010\n010,0,1,007", &["007", "010"]),
        ("\"1,1\",0,1,\"1,10\"", &["1,10", "1,1"]),
    ] {
        let mut states = notes_of(&format!("{STEPS}{rows}"), |_| ()).0.model().states().to_vec();
        let mut expected = expected.to_vec();
        states.sort();
        expected.sort_unstable();
        assert_eq!(states, expected);
    }
    let german = "state;action;reward;next_state\n0,50;0;1;1,000\n1;0;1;0,5";
    assert_eq!(notes_of(german, |_| ()).0.model().states(), ["0.5", "1"]);
    assert!(notes_of(&format!("{STEPS}1.1,0,1,1.10"), |_| ()).1.contains("are one number"));
    let people =
        format!("{PANEL}7,1,x,0,1\n7.0,2,x,0,1\n007,3,x,0,1\n1e+05,1,x,0,1\n100000,2,x,0,1");
    assert_eq!(visits(&notes_of(&people, |_| ()).0), [[2, 0]]);
}

#[test]
fn a_column_is_taken_as_counts_only_where_rows_do_not_repeat() {
    let with = |title: &str, rows: &str| format!("state,action,reward,next_state,{title}\n{rows}");
    let table = "x,0,1,x,30\nx,1,2,x,4.0\nx,0,NA,y,0\n";
    for title in ["count", "n", "Freq", "_freq", "COUNT(*)", "len"] {
        let (stored, notes) = notes_of(&with(title, table), |_| ());
        assert_eq!(visits(&stored)[0], [30, 4], "{title}");
        assert!(notes.contains("--count-column none"));
    }
    assert!(
        notes_of(&with("people", "x,0,1,x,30\nx,1,2,x,4"), |_| ())
            .1
            .contains("[\"people\"] were not read")
    );
    let by_region = with("count,region", "x,0,1,x,30,north\nx,0,1,x,12,south");
    assert_eq!(visits(&notes_of(&by_region, |_| ()).0), [[42, 0]]);
    for (title, rows) in [
        ("count", "x,0,1,x,7\nx,0,1,x,8"),
        ("count,step", "x,0,1,x,7,1\nx,0,2,x,8,2\nx,0,3,x,8,3\nx,0,4,x,8,4"),
        ("count,arm,time", "x,0,1,x,7,a,1\nx,0,1,x,8,a,2"),
        ("frequency", "x,0,1,x,49.9\nx,0,2,x,50.1"),
        ("n", "x,0,1,x,1\nx,0,2,x,2"),
        ("size", "x,0,1,x,big\nx,0,1,x,2"),
    ] {
        let (stored, notes) = notes_of(&with(title, rows), |_| ());
        assert_eq!(visits(&stored), [[rows.lines().count() as u64, 0]], "{title}");
        assert!(notes.contains("name it with --count-column"));
    }
    let named = |title: &'static str| {
        move |options: &mut LogOptions| options.columns.count = Some(title.into())
    };
    let repeated = with("people", "x,0,1,x,7\nx,0,3,x,1\nx,0,1,x,2");
    let (counted, notes) = notes_of(&repeated, named("people"));
    let spelled_out = format!("{STEPS}{}x,0,3,x\n", "x,0,1,x\n".repeat(9));
    assert_eq!(counted.model().groups(), learn(spelled_out, |_| ()).unwrap().model().groups());
    assert_eq!(notes, "");
    assert_eq!(visits(&notes_of(&with("count", "x,0,1,x,30"), named("none")).0), [[1, 0]]);
    for bad in ["-1", "2.5", "", "1e300"] {
        assert_refused(learn(with("count", &format!("x,0,1,x,{bad}")), |_| ()), "column \"count\"");
    }
}

#[test]
fn stray_quotes_are_told_from_notes_of_several_lines() {
    let with_notes = |rows: &str| format!("state,action,reward,next_state,note\n{rows}");
    let stray = with_notes("x,0,1,x,\"tall\nx,0,1,x,\nx,0,1,x,5'11\"\n");
    assert_refused(learn(stray.clone(), |_| ()), "line 2: the lines from here to 4");
    for (quoting, count) in [("none", 3), ("csv", 1)] {
        let stored = learn(stray.clone(), |options| options.table.quoting = quoting.parse().ok());
        assert_eq!(visits(&stored.unwrap()), [[count, 0]]);
    }
    let prose = with_notes("x,0,1,x,\"no answer;\nwill try Mon, Tue, Wed, Thu, Fri\"\nx,0,1,x,");
    assert_eq!(visits(&learn(prose, |_| ()).unwrap()), [[2, 0]]);
    let list = Input::from_bytes("list", "arm\n\"a\nb\nc\"\n");
    assert_refused(read_identifiers(list, &Columns::default()), "stray quotes");
}

#[test]
fn tables_parted_by_spaces_are_read() {
    for log in [
        "\"state\" \"action\" \"reward\" \"next_state\"\n\"1\" \"a b\" 1 0 \"a b\"\n\"7\" \"a b\" 0 0 \"a b\"\n",
        "# state action reward next_state\n1.0e+00 1.0e+00 0.0e+00 1.0e+00\n1.0e+00 0.0e+00 0.0e+00 1.0e+00\n",
        "  state  action  reward  next_state\n      x       1       0           x\n      x       0       0           x",
    ] {
        assert_eq!(visits(&learn(log, |_| ()).expect(log)), [[1, 1]]);
    }
}

#[test]
fn a_model_remembers_its_titles_and_its_decimal_mark() {
    let first = "id;week;status;called;gain\na;1;x;0;0,5\n";
    let (earlier, _) = notes_of(first, |options| {
        let columns = &mut options.columns;
        [columns.arm, columns.time, columns.state, columns.action, columns.reward] =
            ["id", "week", "status", "called", "gain"].map(|title| Some(title.into()));
    });
    let earlier = StoredModel::read(Input::from_bytes("model", earlier.to_text())).unwrap();
    for later in [
        "id\tweek\tstatus\tcalled\tgain\na\t2\tx\t1\t1.200",
        "arm,time,state,action,reward\na,2,x,1,1200",
    ] {
        let log = Input::from_bytes("log", later);
        let (stored, _) = arm_io::learn(log, &LogOptions::default(), Some(&earlier)).unwrap();
        let saved: serde_json::Value = stored.to_text().parse().unwrap();
        assert_eq!(saved["groups"][0]["counts"]["pairs"][1]["rewards"]["origin"], 1200.0);
        assert_eq!(visits(&stored), [[1, 0]]);
    }
}

#[test]
fn a_rested_arm_earns_nothing_while_passive() {
    let rested = |options: &mut LogOptions| options.rested = true;
    assert_refused(
        learn(format!("{STEPS}x,1,2,x\nx,0,1,x"), rested),
        "line 3: a passive step earns 1",
    );
    assert_refused(learn(format!("{PANEL}a,1,x,0,1"), rested), "a passive step earns 1");
    let earlier = learn(format!("{STEPS}x,0,1,x"), |_| ()).unwrap();
    let mut options = LogOptions::default();
    rested(&mut options);
    let log = || Input::from_bytes("log", format!("{STEPS}x,1,2,x"));
    assert_refused(arm_io::learn(log(), &options, Some(&earlier)), "move or earn");
    options.rewards = Some(arm_io::RewardSource::ByLabel(vec![("x".into(), [1.0, 2.0])]));
    assert_refused(arm_io::learn(log(), &options, None), "a passive reward is not 0");
    options.rewards = "x=2".parse().ok();
    arm_io::learn(log(), &options, None).unwrap();
}
