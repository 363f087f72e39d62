//! The 118 reference arms, through JSON in and JSON out.

use serde_json::Value;

use crate::{root, run};

#[test]
fn every_reference_case_passes() {
    let files = std::fs::read_dir(root().join("fixtures/cases"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    let text: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert_eq!(text.lines().count(), 118);
    for case in text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let found = run("index - --format json", &case["arm"].to_string()).json();
        let is_near = |found: &Value, low: &Value, high: &Value| match (
            found.as_f64(),
            low.as_f64(),
            high.as_f64(),
        ) {
            (Some(found), Some(low), Some(high)) => {
                (found - found.clamp(low, high)).abs() <= case["tolerance"].as_f64().unwrap()
            }
            _ => low.is_null() || found == low,
        };
        assert!(
            case["indexable"].is_null() || case["indexable"] == found["indexable"],
            "{}",
            case["name"]
        );
        for state in 0..case["arm"]["R1"].as_array().unwrap().len() {
            let (index, expected, range) =
                (&found["indices"][state], &case["indices"][state], &case["ranges"][state]);
            assert!(
                is_near(index, expected, expected) && is_near(index, &range[0], &range[1]),
                "{}",
                case["name"]
            );
            for (at, root) in case["roots"][state].as_array().into_iter().flatten().enumerate() {
                assert!(is_near(&found["roots"][state][at], root, root), "{}", case["name"]);
            }
        }
    }
}
