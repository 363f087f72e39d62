//! Finding the states that end a journey.
//!
//! A state is a candidate if arms enter it and none is seen elsewhere afterwards. It is absorbing if
//! that would be a wonder for an ordinary state: one that holds arms as well as the stickiest other
//! state does, and whose arms vanish from the log as often as others' do.

use crate::people::{Person, Visit};
use crate::{Counts, Finding, Model};

/// Less likely than this is a wonder.
const WONDER: f64 = 0.01;
/// Where rows do not say whose they are, the share that is taken to be some arm's last.
const USUAL_ENDING: f64 = 0.2;

/// What the log shows of one state.
#[derive(Clone, Copy, Default)]
struct Traffic {
    entries: u64,
    /// By action.
    stays: [u64; 2],
    departures: [u64; 2],
    /// Whether some arm was elsewhere after missed periods.
    is_escaped: bool,
    /// Of the rows that a later one could have followed: how many there are, and how many none did.
    chances: u64,
    endings: u64,
}

impl Traffic {
    fn is_left(&self) -> bool {
        self.departures != [0; 2] || self.is_escaped
    }

    fn transitions(&self) -> u64 {
        self.stays.iter().chain(&self.departures).fold(0, |sum, &count| sum.saturating_add(count))
    }
}

impl Model {
    /// The states that arms enter and never leave, unless the log may merely end there. Those in
    /// `proven` need no more evidence.
    #[doc(hidden)]
    pub fn find_absorbing(&self, proven: &[usize]) -> Vec<usize> {
        let pool = self.pool();
        let mut traffic = traffic(&pool);
        let is_candidate = |state: &Traffic| state.entries > 0 && !state.is_left();
        if !traffic.iter().any(is_candidate) {
            return Vec::new();
        }
        let has_people = self.journeys().is_some();
        match self.journeys() {
            Some(journeys) => follow(journeys.iter(), &mut traffic),
            None => guess_endings(&pool, &mut traffic),
        }

        let ordinary = || traffic.iter().filter(|state| state.is_left());
        let stickiness = [0, 1].map(|action| {
            let of = |state: &Traffic| smoothed(state.stays[action], state.departures[action]);
            ordinary().map(of).fold(0.5, f64::max)
        });
        let endings: u64 = ordinary().map(|state| state.endings).sum();
        let chances: u64 = ordinary().map(|state| state.chances).sum();
        let ending = if has_people { smoothed(endings, chances - endings) } else { USUAL_ENDING };
        let is_wonder = |state: &Traffic| {
            // If acting does the same everywhere, only acting could show that a state is an exception.
            let telling = usize::from(self.problem().is_reset())..2;
            let staying =
                telling.map(|action| state.stays[action] as f64 * stickiness[action].ln());
            staying.sum::<f64>() + state.endings as f64 * ending.ln() < WONDER.ln()
        };
        let absorbs = |&state: &usize| {
            is_candidate(&traffic[state]) && (proven.contains(&state) || is_wonder(&traffic[state]))
        };
        (0..traffic.len()).filter(absorbs).collect()
    }

    /// Whether there is no more point in acting on an arm in `state`. A rested arm earns only then.
    #[doc(hidden)]
    pub fn has_ended_in(&self, state: usize) -> bool {
        let problem = self.problem();
        let pays =
            problem.rewards().is_some_and(|[passive, active]| active[state] > passive[state]);
        problem.is_absorbing(state) && !problem.is_rested() && !pays
    }

    /// Some state that an arm went to from `state`, other than itself.
    #[doc(hidden)]
    pub fn way_out(&self, state: usize) -> Option<usize> {
        let pairs =
            self.groups().iter().flat_map(|(_, counts)| [0, 1].map(|action| (counts, action)));
        let moves = pairs.flat_map(|(counts, action)| counts.moves_of(2 * state + action));
        moves.map(|(next, ..)| next).find(|&next| next != state)
    }

    /// Whether the rewards of `state` were given, or some row shows one.
    #[doc(hidden)]
    pub fn has_reward(&self, state: usize) -> bool {
        let is_seen =
            |pair| self.groups().iter().any(|(_, counts)| counts.rewards_of(pair).count > 0);
        let is_had = |pair| self.problem().given_reward(pair).is_some() || is_seen(pair);
        is_had(2 * state + 1) || (!self.problem().is_rested() && is_had(2 * state))
    }
}

/// The states that arms enter, that no transition starts from, and that are not known to absorb.
pub(super) fn unfollowed(model: &Model) -> Vec<usize> {
    let traffic = traffic(&model.pool());
    let is_unfollowed = |&state: &usize| {
        traffic[state].entries > 0
            && traffic[state].transitions() == 0
            && !model.problem().is_absorbing(state)
    };
    (0..traffic.len()).filter(is_unfollowed).collect()
}

/// A state that some arms leave, but in which most are seen for the last time, as in no other.
pub(super) fn leaky_end(model: &Model) -> Option<Finding> {
    let mut traffic = traffic(&model.pool());
    follow(model.journeys()?.iter().filter(|(person, _)| person.is_timed()), &mut traffic);
    let ordinary =
        |state: &usize| traffic[*state].is_left() && !model.problem().is_absorbing(*state);
    let states = (0..traffic.len()).filter(ordinary);
    let state = states
        .clone()
        .filter(|&at| 2 * traffic[at].endings > traffic[at].chances)
        .max_by_key(|&at| traffic[at].endings)?;
    let others = states.filter(|&other| other != state).map(|other| &traffic[other]);
    let (endings, chances) =
        others.fold((0, 0), |sum, own| (sum.0 + own.endings, sum.1 + own.chances));
    let Traffic { endings: ended, chances: rows, .. } = traffic[state];
    // Far more than the other states' rate would give, and not by a few rows' luck.
    let expected = smoothed(endings, chances - endings) * rows as f64;
    (ended as f64 > 2.0 * expected + 10.0).then(|| Finding::MostlyAnEnd {
        state: model.states()[state].clone(),
        ended,
        rows,
    })
}

/// Laplace's estimate of a chance.
fn smoothed(hits: u64, misses: u64) -> f64 {
    (hits as f64 + 1.0) / (hits as f64 + misses as f64 + 2.0)
}

fn traffic(pool: &Counts) -> Vec<Traffic> {
    let mut traffic = vec![Traffic::default(); pool.states()];
    for pair in 0..2 * pool.states() {
        let (state, action) = (pair / 2, pair % 2);
        for (next, count, _) in pool.moves_of(pair) {
            if next == state {
                traffic[state].stays[action] = count;
            } else {
                let departures = &mut traffic[state].departures[action];
                *departures = departures.saturating_add(count);
                traffic[next].entries = traffic[next].entries.saturating_add(count);
            }
        }
    }
    traffic
}

/// With no identifiers, arrivals that no transition carries on from are the ends of journeys.
/// A row by period that has none after it may be from the last period, so it counts for nothing.
fn guess_endings(pool: &Counts, traffic: &mut [Traffic]) {
    for (number, state) in traffic.iter_mut().enumerate().filter(|(_, state)| !state.is_left()) {
        let rows: u64 = (0..2).map(|action| pool.rewards_of(2 * number + action).count).sum();
        state.endings = state.entries.saturating_sub(rows);
    }
}

fn follow<'a>(journeys: impl Iterator<Item = (&'a Person, &'a [Visit])>, traffic: &mut [Traffic]) {
    for (person, visits) in journeys {
        if !person.is_timed() {
            // Rows have no order, but a state that was entered and that none starts from is the last.
            let mut starts: Vec<usize> = visits.iter().map(|visit| visit.state()).collect();
            starts.sort_unstable();
            for next in visits.iter().filter_map(|visit| visit.next_state()) {
                traffic[next].chances += 1;
                traffic[next].endings += u64::from(starts.binary_search(&next).is_err());
            }
            continue;
        }
        for [visit, later] in visits.array_windows() {
            traffic[visit.state()].chances += 1;
            traffic[visit.state()].is_escaped |= later.state() != visit.state();
        }
        if let Some(last) = visits.last().filter(|_| person.age > 0) {
            traffic[last.state()].chances += 1;
            traffic[last.state()].endings += 1;
        }
    }
}
