//! The page of `plan --report`, as a browser builds it.
//!
//! The browser is `$CHROMIUM`, or one on the `PATH`. With none the test passes unseen, unless
//! `$BLINQ_NEEDS_BROWSER` is set, as `.ci/run` does.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::faults::{assert_refused, folder, run};

const HOSTILE: &str =
    "</td></svg><script>document.title='run'</script><img src=x onerror=alert(1)>";

fn browser() -> Option<PathBuf> {
    let paths = std::env::var_os("PATH").unwrap_or_default();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let on_path =
        std::env::split_paths(&paths).flat_map(|folder| names.map(|name| folder.join(name)));
    std::env::var_os("CHROMIUM")
        .map(PathBuf::from)
        .into_iter()
        .chain(on_path)
        .find(|path| path.is_file())
}

/// The page's document once it has loaded, written out again by the browser.
fn document(browser: &Path, page: &Path) -> String {
    let profile = tempfile::tempdir().unwrap();
    let mut command = Command::new(browser);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    command.arg(format!("--user-data-dir={}", profile.path().display()));
    // Chromium refuses to start its sandbox as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&profile.path().metadata().unwrap()) == 0 {
        command.arg("--no-sandbox");
    }
    let done = command.arg(page).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).unwrap()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// A plan in which a state, a group and an arm are all hostile, and one index is unknown.
fn hostile_plan() -> tempfile::TempDir {
    let log = std::fs::read_to_string(crate::root().join("fixtures/programme/log.csv")).unwrap();
    let log = log
        .replace("wavering", HOSTILE)
        .replace("coast", HOSTILE)
        .replace("00010,", &format!("{HOSTILE},"));
    let logs = folder("programme", &[("log.csv", &log)]);
    run(&logs, "learn log.csv --by region --discount 0.9 --states unseen --save model.json").json();
    run(
        &logs,
        "plan model.json --budget 2000 --random-share 0.1 --report week.html --plot week.svg",
    )
    .json();
    logs
}

#[test]
fn a_browser_shows_the_list_the_picture_and_hostile_labels_as_text() {
    let Some(browser) = browser() else {
        assert!(std::env::var_os("BLINQ_NEEDS_BROWSER").is_none(), "no browser was found");
        return eprintln!("no browser was found, so the page was not opened");
    };
    let logs = hostile_plan();
    let page = document(&browser, &logs.path().join("week.html"));
    let as_text = HOSTILE.replace('<', "&lt;").replace('>', "&gt;");
    assert!(
        page.contains("<title>The list</title>")
            && !page.contains("<script")
            && !page.contains("<img")
    );

    let list = between(&page, "<table id=\"list\">", "</table>");
    assert_eq!(
        (list.matches("<tr>").count(), list.matches("<td>lot</td>").count()),
        (1 + 2000, 200)
    );
    assert!(list.contains(&format!("<td class=\"label\"><bdi>{as_text}</bdi></td>").repeat(2)));
    let picture = between(&page, "<figure id=\"picture\">", "</figure>");
    for (part, count) in
        [("<circle", 9), ("class=\"unknown\"", 3), ("class=\"zero\"", 1), ("class=\"cut\"", 1)]
    {
        assert_eq!(picture.matches(part).count(), count, "{part}");
    }
    assert!(
        picture.contains(&as_text)
            && between(&page, "<table id=\"served\">", "</table>").contains(&as_text)
    );
    assert!(between(&page, "id=\"evidence\">", "</p>").contains("19,878 records of 2,400 cases"));
    assert!(between(&page, "id=\"warnings\"", "</ul>").contains("in which it was last seen"));
}

#[test]
fn the_page_loads_nothing_and_replaces_no_input() {
    let logs = hostile_plan();
    let [page, picture] = ["week.html", "week.svg"]
        .map(|name| std::fs::read_to_string(logs.path().join(name)).unwrap());
    assert!(
        ["http:", "https:", "url(", "@import", "<link", "<script", "<img"]
            .iter()
            .all(|outside| !page.contains(outside))
    );
    let drawing = between(&picture, "<g ", "</svg></svg>");
    assert!(page.contains(drawing), "the page and the plot have one picture");
    assert_refused(&run(&logs, "plan model.json --budget 1 --report model.json"), &["model.json"]);
    assert_refused(
        &run(&logs, "plan model.json --budget 1 --level 95 --report week.html"),
        &["level"],
    );
    assert_eq!(std::fs::read_to_string(logs.path().join("week.html")).unwrap(), page);
}
