//! `blinq arms`.

use arm_model::NamedArm;

pub(crate) fn named_arms() -> String {
    let mut text = String::new();
    for arm in NamedArm::all() {
        text += &format!("{}: {}\n", arm.name(), arm.summary());
        for parameter in arm.parameters() {
            let setting = format!("{}={}", parameter.name, parameter.default);
            text += &format!("  {setting:<20}{}\n", parameter.summary);
        }
        text.push('\n');
    }
    text + "Set parameters after a colon, as in: blinq index restart:states=10,advance=0.8\n"
}
