//! Peak heap memory beyond the input.

use benchmarks::{
    LogForm, banded, batch, dense, is_benchmarking, is_selected, learn, log, product, rested,
};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

fn peak_bytes<T>(work: impl FnOnce() -> T) -> f64 {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    std::hint::black_box(work());
    (HEAP.peak_usage() - before) as f64
}

fn main() {
    if !is_benchmarking() || !is_selected("memory") {
        return;
    }
    // faer reserves a buffer per thread on first use, whatever the arm. It follows the cache size.
    let reserved = peak_bytes(|| rayon::broadcast(|_| product(100)())) + peak_bytes(product(100));
    println!(
        "faer's buffers, once: {:.0} MB per thread",
        reserved / 1e6 / (1 + rayon::current_num_threads()) as f64
    );
    for (kind, make) in [("dense", dense as fn(_) -> _), ("banded", banded), ("rested", rested)] {
        for states in [300, 1_000, 2_000] {
            let (arm, solver) = make(states);
            let matrices =
                peak_bytes(|| solver.ewisc(&arm)) / (states * states * size_of::<f64>()) as f64;
            println!("{kind} arm, {states} states: {matrices:.2} matrices");
        }
    }
    for (arms, states) in [(10_000, 2), (1_000_000, 2), (1_000, 10), (100_000, 10)] {
        let mut solve = batch(arms, states);
        println!("batch of {arms} arms, {states} states: {} bytes", peak_bytes(&mut solve));
    }
    for form in [LogForm::Transitions, LogForm::ByArm] {
        for rows in [100_000, 10_000_000] {
            let text = log(form, rows).leak();
            println!("log {form:?}, {rows} rows: {:.1} MB", peak_bytes(|| learn(text)) / 1e6);
        }
    }
}
