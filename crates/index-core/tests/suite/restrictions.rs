//! Acting once, and cool-downs, against expanded arms that are built here in another order.

use index_core::{Action, Arm, ArmStack, Criterion, NamedArm, Restriction, Solver, ewisc};

/// State `s` with `w` steps to wait is numbered `s·phases + w`. `None` waits for ever.
fn expanded(arm: &Arm, wait: Option<usize>) -> (Arm, usize) {
    let phases = wait.unwrap_or(1) + 1;
    let size = arm.states() * phases;
    let [(p0, r0), (p1, r1)] = [false, true].map(|wants_to_act| {
        let step = |number: usize| {
            let (state, left) = (number / phases, number % phases);
            let acts = wants_to_act && left == 0;
            let later = match wait {
                _ if acts => phases - 1,
                Some(_) if left > 0 => left - 1,
                _ => left,
            };
            let mut row = vec![0.0; size];
            for (next, chance) in arm.rows(acts.into()).nth(state).unwrap().iter().enumerate() {
                row[next * phases + later] = *chance;
            }
            (row, arm.rewards(acts.into())[state])
        };
        (0..size).map(step).unzip::<_, _, Vec<_>, Vec<_>>()
    });
    (Arm::restless(&p0, &p1, &r0, &r1).unwrap(), phases)
}

#[test]
fn restricted_indices_are_those_of_the_expanded_arm() {
    let named =
        ["machine-repair", "circular", "restart"].map(|n| NamedArm::find(n).unwrap().standard());
    let rested = Arm::rested(&[[0.5, 0.5], [0.2, 0.8]], &[0.3, 1.0]).unwrap();
    for arm in named.iter().chain([&rested]) {
        for (discount, wait) in
            [0.9, 1.0].into_iter().flat_map(|d| [None, Some(0), Some(1), Some(3)].map(|w| (d, w)))
        {
            let criterion = Criterion::discounted(discount).unwrap();
            let rule = wait.map_or(Restriction::Once, |wait| Restriction::Cooldown(wait as u32));
            let solver = Solver::new(criterion).restriction(Some(rule));
            let found = solver.ewisc(arm).unwrap();
            let (whole, phases) = expanded(arm, wait);
            let exact = ewisc(&whole, criterion).unwrap();
            assert_eq!(found.indices().len(), arm.states());
            for (found, exact) in found.indices().iter().zip(exact.indices().iter().step_by(phases))
            {
                assert!(
                    found == exact || (found - exact).abs() < 1e-8 * (1.0 + exact.abs()),
                    "{rule}: {found} {exact}"
                );
            }
            let [p0, p1] = Action::BOTH.map(|action| arm.transitions(action));
            let [r0, r1] = Action::BOTH.map(|action| arm.rewards(action));
            let mut in_batch = vec![0.0; arm.states()];
            solver
                .batch(&ArmStack::restless(arm.states(), p0, p1, r0, r1).unwrap(), &mut in_batch)
                .unwrap();
            assert_eq!(in_batch, found.indices());
        }
    }
    let endless =
        Solver::new(Criterion::AVERAGE).restriction(Some(Restriction::Cooldown(u32::MAX)));
    assert!(endless.ewisc(&rested).unwrap_err().to_string().contains("shorten the cool-down"));
}
