//! The arms that a model has fitted.

use arm_model::Arm;
use label_rule::Lookup;
use learners::{LearnError, Model};
use wording::{Message, listed, quoted};

use super::{ArmSet, Arms};
use crate::{FileError, ReadNote, StoredModel};

/// The arm of a group, or of a type within it.
struct Fitted {
    group: String,
    label: String,
    arm: Option<Arm>,
    guessed_states: Vec<String>,
}

impl Arms {
    /// The fitted arm of each group of a model, or of each of its types. `group` picks a group by its
    /// label, or a type as in `north, type 2`. `name` is the model's, for messages.
    ///
    /// # Errors
    /// There is no such group, or none has a state in which both actions were tried.
    pub fn of_model(
        stored: &StoredModel,
        group: Option<&str>,
        name: &str,
    ) -> Result<Self, FileError> {
        let model = stored.model();
        let mut all =
            fitted(model, stored.by().is_some()).map_err(|cause| FileError::new(name, cause))?;
        if let Some(wanted) = group {
            let groups = Lookup::new(model.groups().iter().map(|(group, _)| group.as_str()));
            let group = groups.find(wanted).map(|at| &model.groups()[at].0);
            let labels = listed(all.iter().map(|own| quoted(&own.label)));
            all.retain(|own| Some(&own.group) == group || own.label == wanted);
            if all.is_empty() {
                let finding = format!("it has no group {}, only {labels}", quoted(wanted));
                return Err(FileError::in_file(
                    name,
                    Message::from(finding).remedy("give one of those to {group}"),
                ));
            }
        }
        let is_one = all.len() == 1;
        let (mut arms, mut states, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        for Fitted { label, arm, guessed_states, .. } in all {
            let place = if is_one { String::new() } else { format!(" of {}", quoted(&label)) };
            states.extend(guessed_states.iter().map(|state| quoted(state) + &place));
            match arm {
                Some(arm) => arms.push((label, arm)),
                None => groups.push(label),
            }
        }
        let mut notes =
            Vec::from_iter((!states.is_empty()).then_some(ReadNote::GuessedRows { states }));
        notes.extend((!groups.is_empty()).then_some(ReadNote::NoEstimate { groups }));
        let set = match arms.len() {
            0 => {
                return Err(FileError::new(
                    name,
                    "no state has both actions, so there is no arm; learn from a log that tries both",
                ));
            }
            _ if is_one => ArmSet::One(arms.remove(0).1),
            _ => ArmSet::Groups(arms),
        };
        Ok(Arms { set, criterion: model.problem().criterion(), notes })
    }
}

fn fitted(model: &Model, has_groups: bool) -> Result<Vec<Fitted>, LearnError> {
    let mut all = Vec::new();
    for (position, own) in of_groups(model)?.into_iter().enumerate() {
        let Some(types) = model.type_model(position)? else {
            all.push(own);
            continue;
        };
        let within = if has_groups { format!("{}, ", own.group) } else { String::new() };
        let named = |kind: Fitted| Fitted {
            group: own.group.clone(),
            label: format!("{within}type {}", kind.label),
            ..kind
        };
        all.extend(of_groups(&types)?.into_iter().map(named));
    }
    Ok(all)
}

fn of_groups(model: &Model) -> Result<Vec<Fitted>, LearnError> {
    let groups = model.groups().iter().zip(model.estimates()?).zip(model.guessed_states()?);
    let fitted = groups.map(|(((group, _), arm), guessed_states)| Fitted {
        group: group.clone(),
        label: group.clone(),
        arm,
        guessed_states,
    });
    Ok(fitted.collect())
}
