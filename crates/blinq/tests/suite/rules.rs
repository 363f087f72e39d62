//! Acting once, cool-downs, and places that go by chance.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::faults::{assert_refused, folder, run};

/// `a` is called in period 4, `b` in 3 (when nobody answered), `c` in 2, `d` in 1, and `e` never.
fn log() -> String {
    let mut log = "arm,time,state,action,reward\n".to_owned();
    for (arm, called) in [("a", 4), ("b", 3), ("c", 2), ("d", 1), ("e", 0)] {
        for time in 1..=4 {
            let state = if (arm, time) == ("b", 3) { "" } else { "s" };
            log += &format!("{arm},{time},{state},{0},{0}\n", u8::from(time == called));
        }
    }
    log
}

fn arms(plan: &Value) -> Vec<&str> {
    plan["selected"].as_array().unwrap().iter().map(|row| row["arm"].as_str().unwrap()).collect()
}

#[test]
fn plan_knows_from_the_log_who_is_not_yet_due() {
    let undecided = "arm,time,state,action,reward\n".to_owned()
        + &["a", "b", "c", "d", "e"].map(|arm| format!("{arm},5,s,,\n")).concat();
    let files = [
        ("log.csv", &*log()),
        ("now.csv", "arm,state\na,s\nc,s\nnew,s\n"),
        ("undecided.csv", &undecided),
    ];
    let logs = folder("programme", &files);
    run(&logs, "learn log.csv --discount 0.9 --save model.json").json();
    // Period 5 is planned for, whether it comes after the log or is its last and has no actions yet.
    run(&logs, "learn undecided.csv --update model.json --save later.json").json();
    for model in ["model.json", "later.json"] {
        for (rule, waiting) in [
            ("--cooldown 0", 0),
            ("--cooldown 1", 1),
            ("--cooldown 2", 2),
            ("--cooldown 3", 3),
            ("--once", 4),
        ] {
            let plan = run(&logs, &format!("plan {model} --budget 5 {rule}")).json();
            let everyone = ["a", "b", "c", "d", "e"];
            assert_eq!(
                (&plan["not_due"], &arms(&plan)[..]),
                (&json!(everyone[..waiting]), &everyone[waiting..]),
                "{model} {rule}"
            );
        }
    }
    let listed = run(&logs, "plan model.json now.csv --budget 5 --cooldown 2");
    assert_eq!(arms(&listed.json()), ["c", "new"]);
    assert!(
        !listed.errors.contains("not known")
            && listed.errors.contains("never acted on: 1, such as \"new\"")
    );
    // The undecided period is given again once `e` has been called in it.
    let decided = undecided.replace("e,5,s,,", "e,5,s,1,1").replace(",,", ",0,0");
    std::fs::write(logs.path().join("decided.csv"), &decided).unwrap();
    std::fs::write(logs.path().join("whole.csv"), log() + decided.split_once('\n').unwrap().1)
        .unwrap();
    let completed = run(&logs, "learn decided.csv --update later.json --save later.json").json();
    assert_eq!(completed, run(&logs, "learn whole.csv --discount 0.9").json());
    assert_eq!(
        run(&logs, "plan later.json --budget 5 --cooldown 1").json()["not_due"],
        json!(["e"])
    );
    assert_refused(&run(&logs, "learn decided.csv --update later.json"), &["give only newer rows"]);

    run(&logs, "learn log.csv --discount 0.9 --save forgetful.json --forget-arms").json();
    assert!(
        run(&logs, "plan forgetful.json now.csv --budget 1 --once")
            .errors
            .contains("not known for every arm")
    );
    assert_refused(
        &run(&logs, "plan forgetful.json --budget 1"),
        &["give a table of current states"],
    );
    assert_eq!(run(&logs, "plan model.json --budget 1 --once --cooldown 1").code, 2);
}

#[test]
fn a_plan_ranks_by_the_restricted_indices() {
    let logs = folder("programme", &[]);
    run(&logs, "learn drift.csv --discount 0.9 --save model.json").json();
    for rule in ["--once", "--cooldown 3"] {
        let [free, ruled] =
            ["", rule].map(|rule| run(&logs, &format!("index model.json {rule}")).json());
        let first =
            &run(&logs, &format!("plan model.json --budget 1 {rule}")).json()["selected"][0];
        assert_eq!((&first["state"], &first["index"]), (&json!("wavering"), &ruled["indices"][2]));
        assert_ne!(free["indices"][2], ruled["indices"][2]);
        assert!(
            first["lower"].as_f64() < first["index"].as_f64()
                && first["index"].as_f64() < first["upper"].as_f64()
        );
    }
}

#[test]
fn every_simulated_policy_obeys_the_rule() {
    // Acting earns 1, so a policy's value is how often it acts.
    let arm = "P0 = [[1]]\nP1 = [[1]]\nR0 = [0]\nR1 = [1]\ndiscount = 0.5";
    let arms = folder("programme", &[("arm.toml", arm)]);
    // With room for all, each acts at step 0 alone, or at steps 0, 3, 6 and so on.
    for (rule, exact) in [("--once", 0.5), ("--cooldown 2", 0.5 / (1.0 - 0.125))] {
        let found = run(&arms, &format!("evaluate arm.toml --arms 10 --budget 10 {rule}")).json();
        for value in (0..3).map(|at| &found["policies"][at]["value"]).chain([&found["upper_bound"]])
        {
            assert!((value.as_f64().unwrap() - exact).abs() < 1e-5, "{rule}: {found}");
        }
    }
}

#[test]
fn each_arm_is_chosen_as_often_as_its_stated_probability() {
    // Two sure arms, three that tie for two places, and five more, of which one has no index.
    let states = ["broken", "broken", "worn", "worn", "worn", "new", "new", "new", "new", "lost"];
    let now: String =
        states.iter().enumerate().map(|(arm, state)| format!("{arm},{state}\n")).collect();
    let logs = folder("programme", &[("now.csv", &format!("arm,state\n{now}"))]);
    let command = "plan fixtures/arms/machine.toml now.csv --budget 6 --random-share 0.33";
    let mut times: HashMap<String, (f64, f64)> = HashMap::new();
    let seeds = 300;
    for seed in 0..seeds {
        let plan = run(&logs, &format!("{command} --seed {seed}")).json();
        let ways: Vec<&Value> =
            plan["selected"].as_array().unwrap().iter().map(|row| &row["chosen_by"]).collect();
        assert_eq!(ways, ["index", "index", "index", "index", "chance", "chance"]);
        for row in plan["selected"].as_array().unwrap() {
            let entry = times.entry(row["arm"].as_str().unwrap().to_owned()).or_default();
            *entry = (entry.0 + 1.0, row["probability"].as_f64().unwrap());
        }
    }
    assert_eq!(times.len(), 9);
    for (arm, (count, stated)) in times {
        let exact = [1.0, 1.0, 0.8, 0.8, 0.8, 0.4, 0.4, 0.4, 0.4][arm.parse::<usize>().unwrap()];
        let error = (exact * (1.0 - exact) / f64::from(seeds)).sqrt();
        assert!(
            (stated - exact).abs() < 1e-12
                && (count / f64::from(seeds) - exact).abs() <= 4.0 * error,
            "{arm}: {count}"
        );
    }
    assert_eq!(run(&logs, command).output, run(&logs, command).output);
    assert_refused(&run(&logs, &command.replace("0.33", "33")), &["from 0 to 1"]);
}

#[test]
fn chance_reaches_arms_with_no_index_and_others_each_week() {
    let now = |state: u32| {
        format!("arm,state\nfirst,{state}\n")
            + &(0..50).map(|arm| format!("{arm},6\n")).collect::<String>()
    };
    let logs = folder("programme", &[("one.csv", &now(7)), ("two.csv", &now(5))]);
    run(&logs, "learn machines.csv --discount 0.99 --save model.json").json();
    let [one, two] = ["one", "two"].map(|week| {
        run(&logs, &format!("plan model.json {week}.csv --budget 6 --random-share 0.8")).json()
    });
    assert_eq!(
        (&one["selected"][5]["index"], &one["selected"][5]["probability"]),
        (&Value::Null, &json!(0.1))
    );
    assert_eq!(one["unranked"].as_array().unwrap().len(), 45);
    assert_ne!(arms(&one), arms(&two));
}

#[test]
fn a_stray_date_is_noted_and_an_identifier_keeps_all_its_columns() {
    let in_sites = log().replace("arm,", "site,arm,").replace("\n", "\nx,");
    let files = [
        ("stray.csv", log() + "e,9,s,0,0\n"),
        ("sites.csv", in_sites.strip_suffix("x,").unwrap().to_owned()),
        ("now.csv", "site,arm,state\nx,a,s\nx,d,s\nx,e,s\n".to_owned()),
        ("out.csv", "arm,site\nd,x\n".to_owned()),
    ];
    let logs = folder("programme", &files.each_ref().map(|(name, text)| (*name, text.as_str())));
    run(&logs, "learn stray.csv --discount 0.9 --save stray.json").json();
    assert!(
        run(&logs, "plan stray.json --budget 1 --cooldown 1").errors.contains("only 1 of 5 arms")
    );
    run(&logs, "learn sites.csv --arm-column site,arm --discount 0.9 --save sites.json").json();
    let plan = run(&logs, "plan sites.json now.csv --budget 3 --cooldown 1 --exclude-file out.csv");
    assert_eq!(arms(&plan.json()), ["x & e"]);
}
