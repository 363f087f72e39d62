//! Logs that are read correctly and yet mislead, and what is said of them.

use serde_json::{Value, json};

use crate::faults::{assert_refused, folder, run};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The figure under `key` for a state of the first group, or of an arm.
fn of_state(result: &Value, key: &str, state: &str) -> f64 {
    let group = result.get("groups").map_or(result, |groups| &groups[0]);
    let position = group["states"].as_array().unwrap().iter().position(|label| label == state);
    number(&group[key][position.unwrap()])
}

#[test]
fn those_who_drop_out_stay_out() {
    let logs = folder("programme", &[]);
    let truth = run(&logs, "index dropouts-true.toml").json();
    let learn = "learn dropouts.csv --discount 0.9 --rewards well=1,shaky=0.5,dropped=0";
    let outcome = run(&logs, &format!("{learn} --save model.json"));
    let learned = outcome.json();
    assert!(
        outcome.errors.contains("taken as absorbing") && !outcome.errors.contains("never tried")
    );
    assert_eq!(learned["absorbing"], json!(["dropped"]));
    for state in ["well", "shaky", "dropped"] {
        let exact = of_state(&truth, "indices", state);
        assert!((of_state(&learned, "indices", state) - exact).abs() < 0.15, "{learned}");
        assert!(
            of_state(&learned, "lower", state) <= exact
                && exact <= of_state(&learned, "upper", state)
        );
    }
    // Left alone, nearly everyone is gone within the discount's horizon.
    let evaluation =
        run(&logs, "evaluate model.json --arms 1000 --budget 0 --discount 0.999").json();
    assert!(number(&evaluation["upper_bound"]) < 0.02);

    let declared = run(&logs, &format!("{learn} --absorbing dropped"));
    assert_eq!((declared.json(), declared.errors.as_str()), (learned, ""));
    let denied = run(&logs, &format!("{learn} --absorbing none"));
    assert!(of_state(&denied.json(), "indices", "shaky") < 0.1);
    assert!(denied.errors.contains("never shows what follows \"dropped\""));
    for (option, expected) in [
        ("shaky", "has a step from \"shaky\""),
        ("droped", "not among the states"),
        ("dropped=1", "already has 0"),
        ("dropped=much", "much"),
    ] {
        assert_refused(
            &run(&logs, &format!("{learn} --absorbing {option}")),
            &["--absorbing", expected],
        );
    }
}

#[test]
fn an_absorbing_state_with_no_reward_asks_for_one() {
    let log =
        "state,action,reward,next_state\n".to_owned() + &"on,0,1,on\non,1,5,sold\n".repeat(20);
    let logs = folder("programme", &[("sales.csv", &log)]);
    assert_refused(
        &run(&logs, "learn sales.csv --discount 0.9"),
        &["\"sold\"", "--absorbing STATE=0"],
    );
    assert_refused(&run(&logs, "learn sales.csv --absorbing sold"), &["no row gives the reward"]);
    // Resting earns 1/(1−β) = 10, and selling 5 − λ and then the subsidy −λ for ever: λ = −0.5.
    let first = run(&logs, "learn sales.csv --discount 0.9 --absorbing sold=0 --save model.json");
    let again = run(&logs, "learn sales.csv --update model.json");
    for outcome in [first, again] {
        assert!((of_state(&outcome.json(), "indices", "on") + 0.5).abs() < 1e-9);
    }
}

#[test]
fn a_gain_that_is_only_noise_is_not_validated() {
    let logs = folder("programme", &[]);
    let options = "no-effect.csv --by clinic --discount 0.9";
    let outcome = run(&logs, &format!("validate {options} --budget 30 --save model.json"));
    let found = outcome.json();
    for gain in [&found, &found["over_random"]] {
        assert!(number(&gain["lower"]) < 0.0 && 0.0 < number(&gain["upper"]), "{found}");
    }
    assert!(outcome.errors.contains("does not show that the list beats no action"));

    let promise = run(&logs, "evaluate model.json --arms 200 --budget 30");
    let policies = &promise.json()["policies"];
    assert!(number(&policies[0]["value"]) > 1.1 * number(&policies[3]["value"]));
    assert!(
        promise.errors.contains("assume that the learned model")
            && promise.errors.contains("validate")
    );

    let unnamed = "validate dropouts.csv --rewards well=1,shaky=0.5,dropped=0 --budget 1";
    assert_refused(&run(&logs, unnamed), &["dropouts.csv", "identifiers"]);
    assert_refused(
        &run(&logs, &format!("validate {options} --budget 100000")),
        &["budget is 100000"],
    );
}

#[test]
fn a_real_gain_is_validated_whatever_the_threads() {
    let logs = folder("programme", &[]);
    let options = "fixtures/programme/log.csv --by region --discount 0.9 --budget 240";
    let found = run(&logs, &format!("validate {options} --save model.json")).json();
    assert_eq!(found, run(&logs, &format!("validate {options} --threads 1")).json());
    assert!(number(&found["over_random"]["lower"]) > 0.0);
    // With three full groups the model has little noise to count, so the simulation agrees.
    let policies = &run(&logs, "evaluate model.json --arms 2400 --budget 240").json()["policies"];
    let simulated = number(&policies[0]["value"]) - number(&policies[3]["value"]);
    assert!((number(&found["gain"]) - simulated).abs() < 0.003, "{found} {simulated}");
}

#[test]
fn alike_groups_are_shrunk_and_the_plain_list_gets_a_note() {
    let logs = folder("programme", &[]);
    let learn = "learn alike-clinics.csv --by clinic --discount 0.9";
    let highest = |learned: &Value| {
        let groups = learned["groups"].as_array().unwrap().iter();
        groups
            .flat_map(|g| g["indices"].as_array().unwrap())
            .filter_map(Value::as_f64)
            .fold(0.0, f64::max)
    };
    let plain = run(&logs, learn);
    assert!(highest(&plain.json()) > 3.0 && plain.errors.contains("--shrink auto"));
    let outcome = run(&logs, &format!("{learn} --shrink auto --save model.json"));
    let chosen = outcome.json();
    let strength = number(&chosen["shrink"]);
    assert!(highest(&chosen) < 0.9 && outcome.errors.contains(&format!("strength {strength},")));
    assert_eq!(chosen, run(&logs, &format!("{learn} --shrink {strength}")).json());

    let full = run(&logs, "learn fixtures/programme/log.csv --by region --discount 0.9");
    assert!(full.code == 0 && !full.errors.contains("shrink"), "{}", full.errors);
}

#[test]
fn broken_assumptions_are_named_with_their_size() {
    let logs = folder("programme", &[]);
    for (log, check, words) in [
        ("keen.csv", "assignment", "% are acted on if they were"),
        ("drift.csv", "drift", "in the first half of the log"),
    ] {
        let outcome = run(&logs, &format!("learn {log} --discount 0.9"));
        assert!(number(&outcome.json()["checks"][check]) < 1e-3);
        assert!(outcome.errors.contains(words), "{}", outcome.errors);
    }
    assert!(run(&logs, "learn assigned-once.csv").errors.contains("no arm has both actions"));
    assert!(!run(&logs, "learn drift.csv").errors.contains("both actions"));
    let unnamed = run(&logs, "learn dropouts.csv --rewards well=1,shaky=0.5,dropped=0").json();
    assert_eq!(unnamed["checks"], json!({ "memory": null, "drift": null, "assignment": null }));
}

#[test]
fn evaluate_names_what_is_wrong_with_an_arm() {
    let arms = folder("arms", &[]);
    let notes = |arguments: &str| {
        run(&arms, &format!("evaluate {arguments} --arms 10 --budget 2 --runs 2")).errors
    };
    assert!(notes("not-indexable.json").contains("not indexable"));
    assert!(notes("queue:states=200 --work-limit 0").contains("precision was lost"));
    let plain = notes("two-states.json");
    assert!(plain.contains("assume that the model") && !plain.contains("validate"), "{plain}");
}

/// Ten arms go on for five periods. Thirty drop out in the third, in a row that has no action.
fn dropouts(gone: &str) -> String {
    let mut log = "arm,time,state,action,reward\n".to_owned();
    for arm in 0..40 {
        let periods = if arm < 10 { 5 } else { 2 };
        (1..=periods).for_each(|time| log += &format!("{arm},{time},7,{},1\n", (arm + time) % 2));
        log += &if arm < 10 { String::new() } else { format!("{arm},3,gone,,{gone}\n") };
    }
    log
}

#[test]
fn an_ending_gets_its_reward_however_it_is_given_and_outlives_forgetting() {
    let files = [
        ("log.csv", dropouts("-2")),
        ("bare.csv", dropouts("")),
        ("back.csv", dropouts("0").replace("gone,,", "gone,0,") + "39,4,7,0,1\n"),
        ("later.csv", "arm,time,state,action,reward\n0,6,7,0,1\n".to_owned()),
        ("now.csv", "arm,state\ndead,gone\nalive,7\n".to_owned()),
    ];
    let logs = folder("programme", &files.each_ref().map(|(name, text)| (*name, text.as_str())));
    for command in [
        "log.csv --forget-arms",
        "later.csv --update m.json",
        "bare.csv --rewards 7=1 --absorbing gone=-2",
        "bare.csv --bins 5 --rewards 0,1 --absorbing gone=-2",
        "log.csv",
    ] {
        assert_eq!(
            run(&logs, &format!("learn {command} --discount 0.9 --save m.json")).json()["absorbing"],
            json!(["gone"])
        );
        assert_eq!(
            run(&logs, "show m.json").json()["R0"].as_array().unwrap().last().unwrap(),
            -2.0,
            "{command}"
        );
    }
    let plan = run(&logs, "plan m.json now.csv --budget 2").json();
    assert_eq!((plan["selected"].as_array().unwrap().len(), &plan["ended"]), (1, &json!(["dead"])));
    assert!(run(&logs, "learn log.csv").errors.contains("give a --discount below 1"));
    assert!(
        run(&logs, "learn back.csv")
            .errors
            .contains("of 30 arrivals in \"gone\", 29 are never seen")
    );
}
