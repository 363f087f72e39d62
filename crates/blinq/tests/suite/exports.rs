//! Raw exports reach a list in two commands, and next week's needs no options.

use serde_json::{Value, json};

use crate::faults::{assert_refused, folder, run};

fn arms(plan: &Value) -> Vec<&str> {
    plan["selected"].as_array().unwrap().iter().map(|row| row["arm"].as_str().unwrap()).collect()
}

#[test]
fn each_export_reaches_a_list_in_two_commands() {
    let logs = folder("programme", &[("worn.csv", "arm,state\nnew,0\nworn,6\n")]);
    for (log, options, current, transitions, note) in [
        (
            "trial",
            "--arm-column center,id --action-column treat --active drug --rewards 0=0,1=1",
            "",
            8,
            "",
        ),
        ("missed-visit", "--rewards 0=0,1=1", "", 3, "each taken as a missed period: 1"),
        ("wide", "--rewards 0=0,1=1", "", 4, "\"state1\", \"state2\", \"state3\""),
        ("blood-pressure", "--bins 120,135", "", 200, ""),
        ("uneven-visits", "--period 2", "", 12, "near no whole number of periods, not counted: 4"),
        ("machines", "--reset", "worn.csv", 429, ""),
    ] {
        let learned =
            run(&logs, &format!("learn {log}.csv {options} --discount 0.9 --save model.json"));
        assert_eq!(learned.json()["transitions"], transitions, "{log}");
        assert!(learned.errors.contains(note), "{}", learned.errors);
        assert_eq!(
            arms(&run(&logs, &format!("plan model.json {current} --budget 1")).json()).len(),
            1,
            "{log}"
        );
    }
}

#[test]
fn an_export_without_its_options_is_told_which_it_needs() {
    let logs = folder("programme", &[]);
    let trial = "learn trial.csv --action-column treat --rewards 0=0,1=1";
    for (command, expected) in [
        (format!("{trial} --arm-column id"), "--active"),
        (format!("{trial} --arm-column id --active drug"), "--arm-column centre,id"),
        (format!("{trial} --arm-column centre,id --active drug"), "no column \"centre\""),
        (format!("{trial} --arm-column center,id --active durg"), "only \"drug\", \"placebo\""),
        ("learn blood-pressure.csv --max-states 5000".to_owned(), "--bins"),
        ("learn blood-pressure.csv --max-states 50".to_owned(), "--bins"),
        ("learn blood-pressure.csv --bins 140,120".to_owned(), "120 follows 140"),
        (
            "learn blood-pressure.csv --bins 120 --rewards 1,2,3".to_owned(),
            "3 rewards for the states",
        ),
        ("learn uneven-visits.csv".to_owned(), "--period"),
        ("learn uneven-visits.csv --period 1.3333".to_owned(), "correct --period"),
        ("learn wide.csv".to_owned(), "--rewards"),
        ("learn machines.csv --types 2".to_owned(), "arm column"),
    ] {
        assert_refused(&run(&logs, &format!("{command} --save model.json")), &[expected]);
        assert!(!logs.path().join("model.json").exists());
    }
}

#[test]
fn a_raw_export_gives_the_model_of_its_tidied_log() {
    // The same people, tidied by other code, one row per visit and one per person.
    let raw =
        std::fs::read_to_string(crate::root().join("fixtures/clinics/weeks-1-10.csv")).unwrap();
    let rows: Vec<Vec<&str>> = raw.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let mut tidy = "arm,time,clinic,state,action\n".to_owned();
    for row in rows.iter().filter(|row| !row[3].is_empty()) {
        let state = [5, 20].iter().filter(|&&edge| row[3].parse::<u32>().unwrap() >= edge).count();
        tidy +=
            &format!("{}-{},{},{},{state},{}\n", row[0], row[1], row[2], row[0], row[4] == "call");
    }
    let titles: String = (1..=10).map(|week| format!(",Minutes {week},contact_{week}")).collect();
    let mut wide = format!("clinic,patient{titles}\n");
    for person in rows.chunks(10) {
        let visits: String = person.iter().map(|row| format!(",{},{}", row[3], row[4])).collect();
        wide += &format!("{},{}{visits}\n", person[0][0], person[0][1]);
    }
    let next = std::fs::read_to_string(crate::root().join("fixtures/clinics/week-11.csv")).unwrap();
    let joined = raw.clone() + next.split_once('\n').unwrap().1;
    let logs = folder(
        "programme",
        &[
            ("tidy.csv", &tidy),
            ("wide.csv", &wide),
            ("raw.csv", &raw),
            ("blank.csv", &raw.replace("none", "")),
            ("joined.csv", &joined),
        ],
    );

    let options = "--arm-column clinic,patient --state-column minutes --bins 5,20 --rewards 0,0.5,1 --action-column contact --active call --by clinic --discount 0.9";
    let learned =
        run(&logs, &format!("learn raw.csv --time-column week {options} --save model.json")).json();
    assert_eq!(learned["groups"][0]["states"], json!(["below 5", "5 to 20", "20 and above"]));
    let figures = |learned: &Value| -> Vec<Value> {
        learned["groups"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| json!([own["indices"], own["visits"]]))
            .collect()
    };
    for other in [
        "learn tidy.csv --rewards 0=0,1=0.5,2=1 --by clinic --discount 0.9",
        &format!("learn wide.csv {options}"),
        &format!("learn blank.csv --time-column week {options} --blank-is-passive"),
    ] {
        assert_eq!(figures(&run(&logs, other).json()), figures(&learned), "{other}");
    }

    let update = "learn fixtures/clinics/week-11.csv --update model.json";
    assert_refused(&run(&logs, &format!("{update} --bins 5,25")), &["not cut at these edges"]);
    assert_refused(&run(&logs, &format!("{update} --active none")), &["the other way"]);
    let updated = run(&logs, &format!("{update} --save model.json")).json();
    let whole =
        run(&logs, &format!("learn joined.csv --time-column week {options} --save whole.json"))
            .json();
    assert_eq!(figures(&updated), figures(&whole));
    for rule in ["--cooldown 2", "--once"] {
        let [first, second] = ["model", "whole"]
            .map(|name| run(&logs, &format!("plan {name}.json --budget 9 {rule}")).json());
        assert_eq!((arms(&first), &first["not_due"]), (arms(&second), &second["not_due"]));
    }
    // The raw file also serves as the current states.
    let outcome = run(&logs, "plan model.json fixtures/clinics/week-11.csv --budget 1500");
    let blank = next.lines().filter(|line| line.contains(",,")).count();
    assert_eq!(
        (arms(&outcome.json()).len(), outcome.json()["unranked"].as_array().unwrap().len()),
        (1500 - blank, blank)
    );
    assert!(
        outcome.errors.contains("\": its state is empty")
            && !outcome.errors.contains("in state \"\"")
    );
}

#[test]
fn several_columns_make_one_group_and_never_join_two_by_accident() {
    let log = "a,b,state,action,reward,next_state\nx & y,z,s,0,0,s\nx,y & z,s,0,0,s\n1.0,z,s,0,0,s\n01,z,s,1,1,s\n";
    let logs = folder("programme", &[("log.csv", log), ("now.csv", "b,arm,a,state\nz,7,1,s\n")]);
    let learned = run(&logs, "learn log.csv --by a,b --save model.json").json();
    assert_eq!(learned["groups"].as_array().unwrap().len(), 3);
    assert_eq!(
        run(&logs, "plan model.json now.csv --budget 1").json()["selected"][0]["group"],
        "1 & z"
    );
}

#[test]
fn a_missing_visit_still_shows_how_long_a_period_is() {
    let log = "arm,time,state,action,reward\na,1,s,0,0\na,2,NA,0,\na,3,s,1,1\na,4,,,\na,5,s,,\n";
    let outcome = run(folder("programme", &[("log.csv", log)]), "learn log.csv");
    assert_eq!(outcome.json()["transitions"], 0);
    assert!(outcome.errors.contains("a period is 1;") && outcome.errors.contains("with no action"));
}

#[test]
fn a_reset_ranks_every_machine_as_its_arm_does() {
    let logs = folder("programme", &[]);
    let outcome = run(&logs, "learn machines.csv --discount 0.99 --reset --save model.json");
    let learned = &outcome.json()["groups"][0];
    assert!(!outcome.errors.contains("never tried"), "{}", outcome.errors);
    let arm = run(&logs, "show model.json --save arm.toml").json();
    for state in 0..8 {
        assert_eq!((&arm["P1"][state][0], &arm["R1"][state]), (&json!(1.0), &json!(-5.0)));
        assert!(learned["lower"][state].is_f64() && learned["upper"][state].is_f64());
    }
    std::fs::write(logs.path().join("arm.json"), arm.to_string()).unwrap();
    let table = crate::run_in(logs.path(), "show model.json --format csv", "").output;
    std::fs::write(logs.path().join("arm.csv"), table).unwrap();
    for source in ["model.json", "arm.toml", "arm.json", "arm.csv --discount 0.99"] {
        let indices = &run(&logs, &format!("index {source}")).json()["indices"];
        let error = |state: usize| {
            indices[state].as_f64().unwrap() - learned["indices"][state].as_f64().unwrap()
        };
        assert!((0..8).all(|state| error(state).abs() < 1e-9), "{source}");
    }
    assert_eq!(run(&logs, "check model.json").json()["communicating"], true);

    let untrue = run(&logs, "learn drift.csv --reset");
    assert!(untrue.errors.contains("does not do the same in every state"), "{}", untrue.errors);
    run(&logs, "learn machines.csv --save plain.json").json();
    assert!(run(&logs, "index plain.json").errors.contains("is a guess: \"0\", \"2\", \"6\""));
}

#[test]
fn a_model_of_groups_gives_each_arm() {
    let logs = folder("programme", &[]);
    let learned =
        run(&logs, "learn fixtures/programme/log.csv --by region --discount 0.9 --save m.json")
            .json();
    let all = run(&logs, "index m.json").json();
    assert_eq!(
        (&all["arms"][1]["group"], &all["arms"][1]["indices"]),
        (&json!("hills"), &learned["groups"][1]["indices"])
    );
    assert_eq!(
        run(&logs, "index m.json --group town").json()["indices"],
        learned["groups"][2]["indices"]
    );
    assert_refused(&run(&logs, "show m.json --group moor"), &["no group \"moor\"", "\"coast\""]);
    assert_refused(&run(&logs, "show m.json --group town --save m.json"), &["m.json"]);
    assert_refused(&run(&logs, "show m.json --group town --save town.csv"), &[".json or .toml"]);
    assert_refused(&run(&logs, "index restart --group town"), &["--group"]);
}

#[test]
fn hidden_types_are_found_and_each_person_is_ranked_by_their_own_rows() {
    let log =
        std::fs::read_to_string(crate::root().join("fixtures/faults/programme/two-types.csv"))
            .unwrap();
    let responds = |arm: &str| {
        log.lines().any(|line| line.starts_with(&format!("{arm},0,")) && line.ends_with("responds"))
    };
    let now: String = (0..=600).map(|arm| format!("{arm},lapsed\n")).collect();
    let logs = folder("programme", &[("now.csv", &format!("arm,state\n{now}"))]);
    let learned =
        run(&logs, "learn two-types.csv --discount 0.9 --types auto --save model.json").json();
    assert_eq!(learned["types"], 2);
    let plan = run(&logs, "plan model.json now.csv --budget 601").json();
    assert!(arms(&plan)[..100].iter().filter(|arm| responds(arm)).count() >= 80);
    let newcomer =
        plan["selected"].as_array().unwrap().iter().find(|row| row["arm"] == "600").unwrap();
    assert!(
        (newcomer["index"].as_f64().unwrap()
            - learned["groups"][0]["indices"][1].as_f64().unwrap())
        .abs()
            < 1e-12
    );
    assert_eq!(run(&logs, "index model.json").json()["arms"][1]["group"], "type 2");

    run(&logs, "learn two-types.csv --discount 0.9 --types 2 --save forgetful.json --forget-arms")
        .json();
    let forgetful = run(&logs, "plan forgetful.json now.csv --budget 1");
    assert_eq!(forgetful.json()["tied_with_last"], 600);
    assert!(forgetful.errors.contains("forgotten its arms"));
    let gain = |model: &str| {
        let policies =
            &run(&logs, &format!("evaluate {model} --arms 6000 --budget 600")).json()["policies"];
        policies[0]["value"].as_f64().unwrap() - policies[3]["value"].as_f64().unwrap()
    };
    assert!(gain("model.json") > gain("forgetful.json") + 0.01);
}
