//! Slow and obvious: evaluate policies one by one, and keep those that satisfy Bellman's equation.

use index_core::{Action, Arm};

/// The advantage of acting in each state, under `policy`, at `penalty`.
pub(crate) fn advantages(arm: &Arm, discount: f64, policy: &[Action], penalty: f64) -> Vec<f64> {
    let states = arm.states();
    let row = |action, state| arm.rows(action).nth(state).unwrap();
    let reward =
        |action: Action, s: usize| arm.rewards(action)[s] - penalty * action.number() as f64;
    // Unknowns: a value per state and the gain. Without a discount the last value is pinned to 0;
    // with one, the gain is.
    let mut system = vec![vec![0.0; states + 2]; states + 1];
    for state in 0..states {
        for next in 0..states {
            system[state][next] =
                f64::from(state == next) - discount * row(policy[state], state)[next];
        }
        system[state][states] = 1.0;
        system[state][states + 1] = reward(policy[state], state);
    }
    system[states][if discount == 1.0 { states - 1 } else { states }] = 1.0;
    let values = solve(system);
    let worth = |action, state| {
        let onward: f64 = row(action, state).iter().zip(&values).map(|(p, v)| p * v).sum();
        reward(action, state) + discount * onward
    };
    (0..states).map(|state| worth(Action::Active, state) - worth(Action::Passive, state)).collect()
}

fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let size = rows.len();
    for step in 0..size {
        let best =
            (step..size).max_by(|&a, &b| rows[a][step].abs().total_cmp(&rows[b][step].abs()));
        rows.swap(step, best.unwrap());
        let pivot_row = rows[step].clone();
        for other in (0..size).filter(|&other| other != step) {
            let factor = rows[other][step] / pivot_row[step];
            rows[other].iter_mut().zip(&pivot_row).for_each(|(entry, p)| *entry -= factor * p);
        }
    }
    (0..size).map(|row| rows[row][size] / rows[row][row]).collect()
}

/// Every root of every state, from all policies. Needs a unichain arm with no ties.
pub(crate) fn roots(arm: &Arm, discount: f64) -> Vec<Vec<f64>> {
    let states = arm.states();
    let mut spans = Vec::new();
    for bits in 0..1usize << states {
        let policy: Vec<Action> = (0..states).map(|s| Action::from(bits >> s & 1 == 1)).collect();
        let [at_zero, at_one] = [0.0, 1.0].map(|p| advantages(arm, discount, &policy, p));
        let (mut from, mut to) = (f64::NEG_INFINITY, f64::INFINITY);
        for state in 0..states {
            let slope = at_one[state] - at_zero[state];
            let crossing = -at_zero[state] / slope;
            if (slope < 0.0) == (policy[state] == Action::Active) {
                to = to.min(crossing);
            } else {
                from = from.max(crossing);
            }
        }
        if from < to {
            spans.push((from, policy));
        }
    }
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let changes = |state: usize| {
        let pairs = spans.windows(2).filter(move |pair| pair[0].1[state] != pair[1].1[state]);
        pairs.map(|pair| pair[1].0).collect()
    };
    (0..states).map(changes).collect()
}
